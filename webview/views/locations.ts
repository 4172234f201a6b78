import { equals, narrowed } from '../../common/protocol/filter';
import type { RowOf } from '../../common/protocol/reports';
import { formatCount, formatShare } from '../../common/units';
import { type View, partOf, plainPart } from '../part';
import { shareBar, timeStatsColumns } from '../widgets/columns';
import { NO_MATCH, emptyState, notice } from '../widgets/messages';
import { type Column, pageOf, table } from '../widgets/table';
import { dropdown, labelled } from '../widgets/toolkit';

export const locations: View = (app) => {
  const { placesBy: by } = app.options;
  if (!app.coverage?.sources.some(({ source, logged }) => source === 'telemetry' && logged.length > 0)) {
    const text =
      'Locations come from Application Insights telemetry, and there is none here. Web logs hold addresses only, and nothing is looked up online.';
    return [plainPart({ id: 'locations', title: 'Locations', render: () => emptyState(text, 'info') })];
  }
  const isChosen = app.sources.some(({ source }) => source === 'telemetry');
  // Telemetry has other names for sites.
  const conditions = app.filter.conditions.filter(({ field }) => field !== 'site');
  const filter = isChosen ? app.filter : { ...app.filter, conditions, source: 'telemetry' as const };
  const open = ({ country, city = null }: RowOf<'locations'>): void =>
    app.go({
      view: 'requests',
      filter: narrowed(filter, [equals('country', country), ...(by === 'city' ? [equals('city', city)] : [])]),
    });
  const columns = (most: number): Column<RowOf<'locations'>>[] => [
    { key: 'country', label: 'Country', kind: 'text', field: isChosen ? 'country' : undefined },
    ...(by === 'city'
      ? [{ key: 'city', label: 'City', kind: 'text', field: isChosen ? 'city' : undefined } as const]
      : []),
    {
      key: 'count',
      label: 'Requests',
      kind: 'number',
      cell: ({ count }) => [formatCount(count), shareBar(count, most)],
    },
    {
      key: 'errors',
      label: 'Errors',
      kind: 'number',
      cell: ({ errors, count }) => (errors > 0 ? `${formatCount(errors)} (${formatShare(errors / count)})` : '0'),
    },
    ...timeStatsColumns<RowOf<'locations'>>(),
  ];
  return [
    partOf(
      app,
      'locations',
      { filter, by, page: pageOf(app, 'locations') },
      {
        id: 'locations',
        title: 'Locations',
        shown: isChosen,
        controls: () =>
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
          !isChosen && notice('Only Application Insights knows locations, so these figures come from it.'),
          total === 0
            ? emptyState(NO_MATCH)
            : table(app, {
                id: 'locations',
                label: 'Requests by location',
                columns: columns(Math.max(...rows.map((row) => row.count))),
                rows,
                total,
                open: { hint: 'Lists its requests', run: open },
              }),
        ],
      },
    ),
  ];
};
