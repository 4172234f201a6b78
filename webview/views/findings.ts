import { printable } from '../../common/plainText';
import { FINDINGS_SHOWN, type FindingKind } from '../../common/protocol/declarations';
import type { RowOf } from '../../common/protocol/reports';
import { reportResultSet } from '../../common/resultSet';
import { counted } from '../../common/units';
import type { App } from '../app';
import type { Band } from '../charts/marks';
import type { Hue } from '../charts/theme';
import { h } from '../dom';
import { type Part, partOf } from '../part';
import type { Clock } from '../times';
import { icon } from '../widgets/icons';
import { emptyState } from '../widgets/messages';
import { SLOWEST_FIRST, foldLink, isUnfolded } from './sharedParts';

type Finding = RowOf<'findings'>;

/** What is `lasting` spans most of the logs, and would shade all of a chart. */
const KINDS: Record<FindingKind, { name: string; hue: Hue; lasting?: true }> = {
  outage: { name: 'Outage', hue: 'red' },
  'error-burst': { name: 'Error burst', hue: 'red' },
  'latency-spike': { name: 'Latency spike', hue: 'yellow' },
  slowdown: { name: 'Slowdown', hue: 'yellow' },
  failing: { name: 'Keeps failing', hue: 'purple', lasting: true },
  'cold-start': { name: 'Cold starts', hue: 'yellow', lasting: true },
  scan: { name: 'Scanners', hue: 'grey', lasting: true },
  'traffic-surge': { name: 'Traffic surge', hue: 'blue' },
};

export const bandsOf = (findings: Finding[]): Band[] =>
  findings.flatMap(({ start, end, kind }) =>
    KINDS[kind].lasting ? [] : { from: start, to: end, hue: KINDS[kind].hue },
  );

let last: { filter: string; bands: Band[] } = { filter: '', bands: [] };

/** The periods of the findings last shown, if they are of the present filter. */
export const findingBands = (app: App): Band[] => (last.filter === JSON.stringify(app.filter) ? last.bands : []);

function findingCard(app: App, clock: Clock, { kind, start, end, detail, period, conditions }: Finding): HTMLElement {
  const { name, hue } = KINDS[kind];
  const isSlow = kind === 'latency-spike' || kind === 'slowdown';
  return h(
    'button',
    {
      type: 'button',
      class: `finding ${hue}`,
      'data-focus': `${kind} ${start}`,
      title: 'Filter by this and list the requests',
      onclick: () => app.showRequests(conditions, period, isSlow ? SLOWEST_FIRST : undefined),
    },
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

export function findingsPart(app: App, clock: Clock): Part {
  const { filter } = app;
  const isOpen = isUnfolded(app, 'findings');
  return partOf(
    app,
    'findings',
    { filter },
    {
      id: 'findings',
      title: 'Findings',
      shown: isOpen,
      share: ({ rows, sql }) => ({ sql, rows: async () => reportResultSet('findings', rows) }),
      render: ({ rows }) => {
        last = { filter: JSON.stringify(filter), bands: bandsOf(rows) };
        const isHealthy = rows.every(({ kind }) => kind === 'scan');
        const folded = rows.length - FINDINGS_SHOWN;
        return [
          isHealthy && emptyState('These requests look healthy: no outage, failure or slowness stands out.', 'check'),
          h(
            'div',
            { class: 'findings' },
            rows.slice(0, isOpen ? undefined : FINDINGS_SHOWN).map((finding) => findingCard(app, clock, finding)),
          ),
          folded > 0 && foldLink(app, 'findings', counted(folded, 'lesser finding')),
        ];
      },
    },
  );
}
