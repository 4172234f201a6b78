import { parseFilter } from '../../common/filterSyntax';
import { FINDINGS_SHOWN, type FindingCategory } from '../../common/protocol/declarations';
import { type Condition, type Filter, narrowed } from '../../common/protocol/filter';
import type { Addition } from '../../common/protocol/notebook';
import type { RowOf } from '../../common/protocol/reports';
import { reportResultSet } from '../../common/resultSet';
import { counted } from '../../common/units';
import type { App } from '../app';
import type { Band } from '../charts/marks';
import { h } from '../dom';
import { showRecord } from '../events/links';
import { FilterMemo, type Part, createPart } from '../part';
import type { Clock } from '../../common/clock';
import { FINDING_HUES, findingCard, recordLinks } from '../widgets/findingCard';
import { iconButton } from '../widgets/toolkit';
import { verdictMessage } from '../widgets/verdict';
import { SLOWEST_FIRST, foldLink, isUnfolded } from './sharedParts';

type Finding = RowOf<'findings'>;

export const toBands = (findings: Finding[]): Band[] =>
  findings.flatMap(({ episodes, category }) => episodes.map((period) => ({ ...period, hue: FINDING_HUES[category] })));

const shownBands = new FilterMemo<Band[]>();

/** Returns the periods of the findings that were last shown, if the filter has not changed since. */
export const findingBands = (app: App): Band[] => shownBands.get(app.filter) ?? [];

const EVIDENCE: Partial<Record<FindingCategory, string>> = {
  errors: 'errors',
  broken: 'errors',
  scan: 'errors',
  slow: 'slowest',
  traffic: 'traffic',
};

/** Events have no other field of the filter. */
const isOnSite = ({ field }: Condition): boolean => field === 'site';

/** Converts a finding to notebook cells: its text, and the report that shows its evidence. */
function findingAddition({ source }: Filter, finding: Finding): Addition {
  const { title, category, message, why, advice, filter, period } = finding;
  return {
    title,
    note: [`${message}.`, why, advice].filter(Boolean).join(' '),
    content: {
      name: finding.isFromEvents ? 'events' : (EVIDENCE[category] ?? 'requests'),
      filter: { source, ...period, conditions: filter === '' ? [] : parseFilter(filter) },
      values: {},
    },
  };
}

function findingRow(app: App, clock: Clock, finding: Finding): HTMLElement {
  const { kind, start, period, conditions, category } = finding;
  const add = (): void => app.act('addToNotebook', findingAddition(app.filter, finding));
  const card = finding.isFromEvents
    ? findingCard(clock, finding, 'Show the events of this period', () =>
        showRecord(app, finding.records[0], narrowed(app.filter, conditions.filter(isOnSite), period)),
      )
    : findingCard(clock, finding, 'Filter by this and list the requests', () =>
        app.showRequests(conditions, period, category === 'slow' ? SLOWEST_FIRST : undefined),
      );
  return h(
    'div',
    { class: 'finding-row' },
    h(
      'div',
      { class: 'finding-box' },
      card,
      recordLinks(finding, (record) => showRecord(app, record)),
    ),
    iconButton('notebook', 'Add to notebook', add, { 'data-focus': `add ${kind} ${start} ${finding.filter}` }),
  );
}

export function findingsPart(app: App, clock: Clock): Part {
  const { filter } = app;
  const isOpen = isUnfolded(app, 'findings');
  return createPart(app, 'findings', app.reportRequest, {
    id: 'findings',
    title: 'Findings',
    shown: isOpen,
    share: ({ rows, sql }) => ({ sql, rows: async () => reportResultSet('findings', rows) }),
    render: ({ rows, verdict }) => {
      shownBands.set(filter, toBands(rows));
      const folded = rows.length - FINDINGS_SHOWN;
      return [
        verdictMessage(verdict),
        h(
          'div',
          { class: 'findings' },
          rows.slice(0, isOpen ? undefined : FINDINGS_SHOWN).map((finding) => findingRow(app, clock, finding)),
        ),
        folded > 0 && foldLink(app, 'findings', counted(folded, 'lesser finding')),
      ];
    },
  });
}
