import { equals } from '../../common/protocol/filter';
import type { RowOf } from '../../common/protocol/reports';
import type { App } from '../app';
import { h } from '../dom';
import { type Part, createPart } from '../part';
import { barColumn, statusBadge } from '../widgets/columns';
import { emptyState } from '../widgets/messages';
import { type Column, table } from '../widgets/table';

/** The commonest values of a field, each leading to its requests. */
export function topValuesPart(app: App, field: string, title: string, width: Part['width']): Part {
  const id = `top-${field}`;
  return createPart(
    app,
    'values',
    { filter: app.filter, field, limit: 6 },
    {
      id,
      title,
      width,
      render: ({ rows }) => {
        if (rows.length === 0) return emptyState('None.');
        const badge = ({ value }: RowOf<'values'>): ReturnType<typeof statusBadge> =>
          statusBadge(value === null ? null : Number(value));
        const columns: Column<RowOf<'values'>>[] = [
          {
            key: 'value',
            label: title,
            kind: 'text',
            field,
            unsortable: true,
            cell: field === 'status' ? badge : undefined,
          },
          { key: 'count', label: 'Requests', kind: 'number', unsortable: true },
          barColumn(rows, 'count'),
        ];
        const open = {
          hint: 'Lists its requests',
          run: (row: RowOf<'values'>) => app.showRequests([equals(field, row.value)]),
        };
        return h('div', { class: 'headless' }, table(app, { id, label: title, columns, rows, open }));
      },
    },
  );
}
