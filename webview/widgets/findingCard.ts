import { printable } from '../../common/plainText';
import type { FindingKind } from '../../common/protocol/declarations';
import type { RowOf } from '../../common/protocol/reports';
import type { Hue } from '../charts/theme';
import { h } from '../dom';
import type { Clock } from '../times';
import { icon } from './icons';

export const HEALTHY = 'These requests look healthy: no outage, failure or slowness stands out.';

/** What is `lasting` spans most of the logs, and would shade all of a chart. */
export const FINDING_KINDS: Record<FindingKind, { name: string; hue: Hue; lasting?: true }> = {
  outage: { name: 'Outage', hue: 'red' },
  'error-burst': { name: 'Error burst', hue: 'red' },
  'latency-spike': { name: 'Latency spike', hue: 'yellow' },
  slowdown: { name: 'Slowdown', hue: 'yellow' },
  failing: { name: 'Keeps failing', hue: 'purple', lasting: true },
  'cold-start': { name: 'Cold starts', hue: 'yellow', lasting: true },
  scan: { name: 'Scanners', hue: 'grey', lasting: true },
  'traffic-surge': { name: 'Traffic surge', hue: 'blue' },
};

export function findingCard(
  clock: Clock,
  { kind, start, end, detail }: RowOf<'findings'>,
  hint: string,
  onclick: () => void,
): HTMLElement {
  const { name, hue } = FINDING_KINDS[kind];
  return h(
    'button',
    { type: 'button', class: `finding ${hue}`, 'data-focus': `${kind} ${start}`, title: hint, onclick },
    icon(kind),
    h(
      'span',
      { class: 'finding-head' },
      h('strong', {}, name),
      h('span', { class: 'muted' }, kind === 'slowdown' ? `since ${clock.short(start)}` : clock.period(start, end)),
    ),
    h('span', { class: 'finding-text' }, `${printable(detail[0].toUpperCase() + detail.slice(1))}.`),
    icon('next'),
  );
}
