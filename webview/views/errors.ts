import { FAILURE_HEADINGS } from '../../common/failureKinds';
import { isOnOutcome } from '../../common/outcome';
import type { ResultSet } from '../../common/protocol/analysis';
import { type Condition, type FailureKind, equals, isSameCondition, narrowed } from '../../common/protocol/filter';
import { linesFileName } from '../../common/protocol/panel';
import type { ReportParams, ReportResult, RowOf } from '../../common/protocol/reports';
import { toResultSet } from '../../common/resultSet';
import { counted, formatCount } from '../../common/units';
import type { App } from '../app';
import { h } from '../dom';
import { FilterMemo, type Part, type View, createPart, plainPart } from '../part';
import type { Clock } from '../../common/clock';
import { errorColumns, pageLabel } from '../widgets/columns';
import { emptyState } from '../widgets/messages';
import { type Column, currentPage, table } from '../widgets/table';
import { button, link } from '../widgets/toolkit';
import { foldLink, groupingControl, groupingField, isUnfolded, trafficPart } from './sharedParts';

const ERRORS_ONLY = [equals('error', true)];
/** The tables are short, so that the next kind of error is visible without scrolling. */
const ROWS = 15;

/** Returns the conditions that select the requests of one row. */
export function errorConditions(
  { status, substatus, resource }: RowOf<'newErrors'>,
  resourceField: string,
): Condition[] {
  return [equals('status', status), equals('substatus', substatus), equals(resourceField, resource)];
}

/** Fetches the rows to save. The SQL's own result lacks the meanings and the referers. */
async function fetchAllGroups(app: App, params: ReportParams<'errors'>): Promise<ResultSet> {
  const { rows } = await app.call('errors', params);
  const columns = ['status', 'substatus', 'resource', 'count', 'first', 'last', 'meaning'] as const;
  return toResultSet(rows, params.referers ? [...columns, 'referer'] : columns);
}

function headline(app: App, { errors, entries, requests }: RowOf<'summary'>): string {
  if (app.isLogged('weight'))
    return `About ${counted(errors, 'error')} in ${counted(requests, 'request')}, from ${counted(entries, 'sampled entry', 'sampled entries')}`;
  return `${counted(errors, 'error')} in ${counted(requests, 'request')}`;
}

/** The number of errors of each kind, as last shown. The parts below the headline are made from it. */
const kindCounts = new FilterMemo<RowOf<'values'>[]>();

function headlinePart(app: App): Part {
  const { filter } = app;
  const { by } = app.options;
  const errorsOnly = narrowed(filter, ERRORS_ONLY);
  const name = linesFileName('errors', app.sources[0]?.source);
  const part: Part<ReportResult<'errors'> & { summary: RowOf<'summary'>; kinds: RowOf<'values'>[] }> = {
    id: 'errors',
    title: 'Errors',
    request: [filter, by],
    async load(signal) {
      const [groups, summary, kinds] = await Promise.all([
        // Only its SQL and notices are used. The rows are loaded separately for each kind.
        app.call('errors', { filter, by, page: { limit: 0 } }, signal),
        app.call('summary', { filter }, signal),
        app.call('values', { filter: errorsOnly, field: 'failure' }, signal),
      ]);
      return {
        ...groups,
        notices: [...groups.notices, ...summary.notices],
        summary: summary.rows[0],
        kinds: kinds.rows,
      };
    },
    controls: () => [
      groupingControl(app),
      button('Export lines…', () => app.act('saveLines', { filter: errorsOnly, name })),
    ],
    heading: ({ summary }) => headline(app, summary),
    share: ({ sql }) => ({ sql, call: ['errors', { filter, by }], rows: () => fetchAllGroups(app, { filter, by }) }),
    render: ({ kinds, summary }) => {
      kindCounts.set(filter, kinds);
      if (summary.requests === 0) return emptyState('There are no requests, so there is nothing to judge.', 'info');
      if (kinds.length === 0 && !app.isLogged('sc_status'))
        return emptyState('The status is not logged, so there is nothing to judge.', 'info');
      // It is no good news if the filter itself has removed the errors.
      const symbol = filter.conditions.some(isOnOutcome) ? 'info' : 'check';
      if (kinds.length === 0) return emptyState('No errors.', symbol);
      return !kinds.some(({ value }) => value === 'server') && emptyState('None of them is a server fault.', symbol);
    },
  };
  return part;
}

function kindPart(app: App, clock: Clock, kind: FailureKind, count: number): Part {
  const { title, folded } = FAILURE_HEADINGS[kind];
  const id = `errors-${kind}`;
  const fold = (): HTMLElement =>
    foldLink(app, id, [h('strong', {}, `${title}: ${formatCount(count)}`), h('span', { class: 'muted' }, folded)]);
  if (folded && !isUnfolded(app, id)) return plainPart({ id, shown: count, render: fold });

  const { by } = app.options;
  const field = groupingField(by);
  const ofKind = equals('failure', kind);
  const referers = kind === 'missing' && app.isLogged('cs_referer');
  const columns = errorColumns(clock, field).map((column): Column<RowOf<'errors'>> =>
    referers && column.key === 'meaning'
      ? { key: 'referer', label: 'Linked from', kind: 'text', unsortable: true, cell: (row) => pageLabel(row.referer) }
      : column,
  );
  const page = currentPage(app, id, ROWS);
  const filter = narrowed(app.filter, [ofKind]);
  const name = linesFileName(id, app.sources[0]?.source);
  return createPart(
    app,
    'errors',
    { filter, by, page, referers },
    {
      id,
      shown: count,
      title: folded ? undefined : `${title}: ${formatCount(count)}`,
      controls: () => [
        !app.filter.conditions.some((condition) => isSameCondition(condition, ofKind)) &&
          link('Show only these', () => app.narrow(ofKind), { 'aria-label': `Show only these: ${title}` }),
        link('Export these…', () => app.act('saveLines', { filter, name }), { 'aria-label': `Export these: ${title}` }),
      ],
      share: ({ sql }) => ({
        sql,
        rows: () => fetchAllGroups(app, { filter, by, page: { sort: page.sort }, referers }),
      }),
      render: ({ rows, total }) => [
        folded && fold(),
        table(app, {
          id,
          label: title,
          columns,
          rows,
          total,
          pageRows: ROWS,
          open: {
            hint: 'Lists its requests',
            run: (row) => app.showRequests([ofKind, ...errorConditions(row, field)]),
          },
        }),
      ],
    },
  );
}

export const errors: View = (app, clock) => {
  const kinds = kindCounts.get(app.filter) ?? [];
  return [
    trafficPart(app, clock, 'Errors over time', ERRORS_ONLY),
    headlinePart(app),
    ...(Object.keys(FAILURE_HEADINGS) as FailureKind[]).flatMap((kind) => {
      const count = kinds.find(({ value }) => value === kind)?.count;
      return count ? kindPart(app, clock, kind, count) : [];
    }),
  ];
};
