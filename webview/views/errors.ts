import { type Condition, equals, narrowed } from '../../common/protocol/filter';
import { linesFileName } from '../../common/protocol/panel';
import type { ReportResult, RowOf } from '../../common/protocol/reports';
import { resultSetOf } from '../../common/resultSet';
import { counted } from '../../common/units';
import type { Part, View } from '../part';
import { errorColumns } from '../widgets/columns';
import { emptyState } from '../widgets/messages';
import { pageOf, table } from '../widgets/table';
import { button } from '../widgets/toolkit';
import { trafficPart } from './sharedParts';

const ERRORS_ONLY = [equals('error', true)];

/** What picks out the requests of one row. */
export function errorConditions({ status, substatus, resource }: RowOf<'errors'>, resourceField: string): Condition[] {
  return [...ERRORS_ONLY, equals('status', status), equals('substatus', substatus), equals(resourceField, resource)];
}

function headline({ errors, entries, requests }: RowOf<'summary'>): string {
  if (requests === entries) return `${counted(errors, 'error')} in ${counted(entries, 'entry', 'entries')}`;
  return `About ${counted(errors, 'error')} in ${counted(requests, 'request')}, from ${counted(entries, 'sampled entry', 'sampled entries')}`;
}

export const errors: View = (app, clock) => {
  const { filter } = app;
  const page = pageOf(app, 'errors');
  const name = linesFileName('errors', app.sources[0]?.source);
  const list: Part<ReportResult<'errors'> & { summary: RowOf<'summary'> }> = {
    id: 'errors',
    title: 'Errors',
    request: [filter, page],
    async load(signal) {
      const [groups, summary] = await Promise.all([
        app.call('errors', { filter, page }, signal),
        app.call('summary', { filter }, signal),
      ]);
      return { ...groups, summary: summary.rows[0] };
    },
    controls: () =>
      button('Export lines…', () => app.act('saveLines', { filter: narrowed(filter, ERRORS_ONLY), name })),
    heading: ({ summary }) => headline(summary),
    // The meanings are not in the SQL's result.
    share: ({ sql }) => ({
      sql,
      rows: async () =>
        resultSetOf((await app.call('errors', { filter, page: { sort: page.sort } })).rows, [
          'status',
          'substatus',
          'resource',
          'count',
          'first',
          'last',
          'meaning',
        ]),
    }),
    render: ({ rows, total }) =>
      total === 0
        ? emptyState('No errors.', 'check')
        : table(app, {
            id: 'errors',
            label: 'Errors by status and resource',
            columns: errorColumns(clock, 'resource'),
            rows,
            total,
            open: { hint: 'Lists its requests', run: (row) => app.showRequests(errorConditions(row, 'resource')) },
          }),
  };
  return [trafficPart(app, clock, 'Errors over time', ERRORS_ONLY), list];
};
