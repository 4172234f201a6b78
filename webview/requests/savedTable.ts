import { formatCount } from '../../common/units';
import type { App } from '../app';
import { type Child, h } from '../dom';
import type { Clock } from '../../common/clock';
import { notice } from '../widgets/messages';
import type { Listed } from './copying';
import { entryCell } from './entries';
import { fieldDisplay } from './fieldDisplays';

/** A browser still opens a table of this length quickly. */
const MAX_SAVED_ROWS = 10_000;
/** More rows than fit on any screen. */
const ROWS_IN_SIGHT = 200;

/** Draws the list for a saved view. A list that is too long is cut so that it includes the rows in sight at `offset`. */
export async function savedTable(app: App, clock: Clock, { rows, fields }: Listed, offset: number): Promise<Child> {
  if (rows.total === 0) return undefined;
  const first =
    offset + ROWS_IN_SIGHT <= MAX_SAVED_ROWS ? 0 : Math.max(0, Math.min(offset, rows.total - MAX_SAVED_ROWS));
  const entries = await rows.fetch(first, Math.min(rows.total, MAX_SAVED_ROWS));
  const columns = fields.map((field) => ({ field, ...fieldDisplay(field) }));
  const head = columns.map(({ label, isNumber }) => h('th', { scope: 'col', class: isNumber && 'number' }, label));
  const body = entries.map((entry) =>
    h(
      'tr',
      {},
      columns.map(({ field, isNumber }) =>
        h('td', { class: isNumber && 'number' }, entryCell(app, clock, entry, field)),
      ),
    ),
  );
  return [
    entries.length < rows.total &&
      notice(
        `This file holds entries ${formatCount(first + 1)} to ${formatCount(first + entries.length)} of ${formatCount(rows.total)}. To get all of them, save the table as CSV.`,
      ),
    h(
      'div',
      { class: 'table-scroll' },
      h('table', { 'aria-label': 'Requests' }, h('thead', {}, h('tr', {}, head)), h('tbody', {}, body)),
    ),
  ];
}
