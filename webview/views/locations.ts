import { equals, narrowed } from '../../common/protocol/filter';
import type { RowOf } from '../../common/protocol/reports';
import { formatCount, formatShare } from '../../common/units';
import { h } from '../dom';
import { type View, createPart } from '../part';
import { barColumn, timeStatsColumns } from '../widgets/columns';
import { NO_MATCH, emptyState, notice } from '../widgets/messages';
import { type Column, currentPage, table } from '../widgets/table';
import { dropdown, labelled } from '../widgets/toolkit';

export const locations: View = (app) => {
  const { filter } = app;
  const hasCities = app.isLogged('city');
  const by = hasCities ? app.options.placesBy : 'country';
  const open = ({ country, city = null }: RowOf<'locations'>): void =>
    app.go({
      view: 'requests',
      filter: narrowed(filter, [equals('country', country), ...(by === 'city' ? [equals('city', city)] : [])]),
    });
  const columns = (rows: RowOf<'locations'>[]): Column<RowOf<'locations'>>[] => [
    { key: 'country', label: 'Country', kind: 'text', field: 'country' },
    ...(by === 'city' ? [{ key: 'city', label: 'City', kind: 'text', field: 'city' } as const] : []),
    { key: 'count', label: 'Requests', kind: 'number' },
    barColumn(rows, 'count'),
    {
      key: 'errors',
      label: 'Errors',
      kind: 'number',
      cell: ({ errors, count }) => [
        formatCount(errors),
        errors > 0 && h('span', { class: 'needs-medium' }, ` (${formatShare(errors / count)})`),
      ],
    },
    ...timeStatsColumns<RowOf<'locations'>>(),
  ];
  return [
    createPart(
      app,
      'locations',
      { filter, by, page: currentPage(app, 'locations') },
      {
        id: 'locations',
        title: 'Locations',
        controls: () =>
          hasCities &&
          labelled(
            'Group by',
            dropdown(
              'Group by',
              [
                ['country', 'Country'],
                ['city', 'City'],
              ],
              by,
              (placesBy) => app.go({ options: { placesBy }, pages: { locations: {} } }),
            ),
          ),
        render: ({ rows, total }) => [
          !hasCities &&
            app.coverage?.sources.some(({ logged }) => logged.includes('city')) &&
            notice('Application Insights also records cities. To see them, choose it as the source above.'),
          total === 0
            ? emptyState(NO_MATCH)
            : table(app, {
                id: 'locations',
                label: 'Requests by location',
                columns: columns(rows),
                rows,
                total,
                open: { hint: 'Lists its requests', run: open },
              }),
        ],
      },
    ),
  ];
};
