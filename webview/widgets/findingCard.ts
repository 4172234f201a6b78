import { baseName } from '../../common/fileNames';
import { printable } from '../../common/plainText';
import type { CitedRecord, FindingCategory } from '../../common/protocol/declarations';
import type { RowOf } from '../../common/protocol/reports';
import type { Hue } from '../../common/series';
import { capitalise } from '../../common/units';
import { type Child, h } from '../dom';
import type { Clock } from '../../common/clock';
import { formatPeriod } from '../times';
import { icon } from './icons';
import { link } from './toolkit';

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
      h('span', { class: 'muted' }, formatPeriod(clock, start, end)),
    ),
    h('span', { class: 'finding-text' }, `${printable(capitalise(detail))}.`),
    h('span', { class: 'finding-notes' }, note('Why', why), note('Next', advice)),
    icon('next'),
  );
}

/** Links to the events and traces that a finding quotes. They follow its card, because a button cannot hold a link. */
export function recordLinks({ records = [] }: Shown, open: (record: CitedRecord) => void): Child {
  const links = records.map((one, index) => {
    const alike = records.filter(({ kind }) => kind === one.kind);
    const label = alike.length > 1 ? `${one.kind} ${alike.indexOf(one) + 1}` : `the ${one.kind}`;
    const title = `${baseName(one.file)}, record ${one.record}`;
    return link(label, () => open(one), { title, 'data-focus': `record ${index} ${title}` });
  });
  return links.length > 0 && h('div', { class: 'finding-records' }, h('span', { class: 'muted' }, 'Open'), links);
}
