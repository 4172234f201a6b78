import { printable } from '../../common/plainText';
import type { SchemaRow } from '../../common/protocol/analysis';
import { counted } from '../../common/units';
import { type Child, h } from '../dom';

/** Which branches are open, so that a redraw does not fold them. */
const expanded = new Set<string>();

function branch(id: string, name: string, type: string, children: Child): HTMLElement {
  const details = h(
    'details',
    { open: expanded.has(id), ontoggle: () => (details.open ? expanded.add(id) : expanded.delete(id)) },
    h('summary', { 'data-focus': id }, label(name, type)),
    h('ul', {}, children),
  );
  return h('li', {}, details);
}

function label(name: string, type: string): Child {
  return [h('code', {}, printable(name)), h('span', { class: 'muted' }, type)];
}

/** Removes and draws the leading rows that are under `prefix`. Each struct is followed by its members. */
function takeColumns(rows: SchemaRow[], prefix: string): HTMLElement[] {
  const items: HTMLElement[] = [];
  while (rows[0]?.column.startsWith(prefix)) {
    const { table, column, type } = rows.shift() as SchemaRow;
    const name = column.slice(prefix.length);
    if (!type.startsWith('STRUCT')) items.push(h('li', { class: 'leaf' }, label(name, type)));
    else
      items.push(
        branch(`${table}.${column}`, name, type, takeColumns(rows, `${column}${type.slice('STRUCT'.length)}.`)),
      );
  }
  return items;
}

export function schemaTree(rows: SchemaRow[]): HTMLElement {
  return h(
    'ul',
    { class: 'tree' },
    [...new Set(rows.map((row) => row.table))].map((table) => {
      const columns = takeColumns(
        rows.filter((row) => row.table === table),
        '',
      );
      return branch(table, table, counted(columns.length, 'column'), columns);
    }),
  );
}
