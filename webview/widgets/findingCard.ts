import { printable } from '../../common/plainText';
import type { FindingCategory } from '../../common/protocol/declarations';
import type { RowOf } from '../../common/protocol/reports';
import type { Hue } from '../../common/series';
import { capitalise } from '../../common/units';
import { type Child, h } from '../dom';
import type { Clock } from '../times';
import { icon } from './icons';

export const FINDING_HUES: Record<FindingCategory, Hue> = {
  outage: 'red',
  errors: 'red',
  attack: 'red',
  broken: 'purple',
  slow: 'yellow',
  traffic: 'blue',
  scan: 'grey',
};

/** A finding in a notebook that an earlier release saved has only these values. */
type Shown = Pick<RowOf<'findings'>, 'kind' | 'start' | 'end' | 'detail'> & Partial<RowOf<'findings'>>;

export const findingTitle = ({ title, kind }: Shown): string => title ?? capitalise(kind.replaceAll('-', ' '));

export function findingCard(clock: Clock, finding: Shown, hint: string, onclick: () => void): HTMLElement {
  const { kind, start, end, detail, filter, why, advice } = finding;
  const category = finding.category && Object.hasOwn(FINDING_HUES, finding.category) ? finding.category : undefined;
  const note = (label: string, text?: string | null): Child =>
    text && [h('span', { class: 'muted' }, label), h('span', {}, printable(text))];
  return h(
    'button',
    {
      type: 'button',
      class: `finding ${category ? FINDING_HUES[category] : 'grey'}`,
      'data-focus': `${kind} ${start} ${filter}`,
      title: hint,
      onclick,
    },
    icon(category ?? 'warning'),
    h(
      'span',
      { class: 'finding-head' },
      h('strong', {}, findingTitle(finding)),
      h('span', { class: 'muted' }, clock.period(start, end)),
    ),
    h('span', { class: 'finding-text' }, `${printable(capitalise(detail))}.`),
    h('span', { class: 'finding-notes' }, note('Why', why), note('Next', advice)),
    icon('next'),
  );
}
