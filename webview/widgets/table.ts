import { printable } from '../../common/plainText';
import { type Condition, equals } from '../../common/protocol/filter';
import type { Page } from '../../common/protocol/reports';
import { formatCount } from '../../common/units';
import { type Child, h, moveFocus } from '../dom';
import { sortHeading } from './sorting';
import { iconButton } from './toolkit';

export const PAGE_ROWS = 50;

export interface Column<Row> {
  /** The key to sort by. It is also the property that is shown, unless `cell` is given. */
  key: string;
  label: string;
  cell?(row: Row): Child;
  /** `text` shares the spare width and is cut short; `prose` shares it and wraps; `bar` repeats a figure. */
  kind?: 'number' | 'text' | 'prose' | 'bar';
  /** The column is hidden when the table is narrower than this. */
  needs?: 'medium' | 'wide';
  unsortable?: boolean;
  /** The filter field that its value can be included in or excluded from. */
  field?: string;
}

export interface TableSpec<Row> {
  /** The key under which the table's sort order and offset are stored. */
  id: string;
  label: string;
  columns: Column<Row>[];
  rows: Row[];
  /** The number of rows on all pages, if there may be more than `rows`. */
  total?: number;
  pageRows?: number;
  /** What a click or Enter on a row does, and a description for screen readers. */
  open?: { hint: string; run(row: Row): void };
  isSelected?(row: Row): boolean;
}

/** Stores a table's sort order and offset, and handles the values that the user includes or excludes. */
export interface TableHost {
  /** By the table's id. */
  readonly pages: Record<string, Page>;
  turnPage(table: string, page: Page): void;
  /** Without it, values have no buttons to include or exclude them. */
  narrow?(condition: Condition): void;
}

export function currentPage(host: TableHost, id: string, limit = PAGE_ROWS): Page {
  return { ...host.pages[id], limit };
}

const readValue = <Row>(row: Row, key: string): string | number | null =>
  (row as Record<string, string | number | null>)[key] ?? null;

/** The values that say what a row stands for. Its figures and its place in the table change as the logs grow. */
const IDENTIFYING = ['file', 'line', 'client', 'start', 'resource', 'status', 'substatus', 'value', 'country', 'city'];

function rowKey<Row>(row: Row): string | undefined {
  const values = IDENTIFYING.map((key) => readValue(row, key));
  return values.some((value) => value !== null) ? JSON.stringify(values) : undefined;
}

export function table<Row>(host: TableHost, spec: TableSpec<Row>): HTMLElement {
  const { id, columns, open } = spec;
  const rows = spec.rows.map((row, index) => {
    const run = (): void => open?.run(row);
    return h(
      'tr',
      {
        tabindex: index === 0 ? 0 : -1,
        'data-focus': `row ${index}`,
        'data-key': rowKey(row),
        'aria-current': spec.isSelected?.(row) && 'true',
        'aria-description': open?.hint,
        class: open && 'opens',
        // Selecting text by dragging does not count as a click.
        onclick: () => window.getSelection()?.isCollapsed !== false && run(),
        onkeydown: (event) => event.key === 'Enter' && event.target === event.currentTarget && run(),
      },
      columns.map((column) => bodyCell(host, column, row)),
    );
  });
  const head = h(
    'thead',
    {},
    h(
      'tr',
      {},
      columns.map((column) => headerCell(host, id, column)),
    ),
  );
  return h(
    'div',
    { class: 'table' },
    h('div', { class: 'table-scroll' }, h('table', { 'aria-label': spec.label }, head, tableBody(rows))),
    pager(host, spec),
  );
}

/** The body is one tab stop. Arrow keys move between rows, and the focused row's buttons join the tab order. */
export function tableBody(rows: HTMLElement[]): HTMLElement {
  const enterRow = (event: FocusEvent): void => {
    for (const row of rows) {
      const stop = row.contains(event.target as Node) ? 0 : -1;
      if (row.tabIndex !== stop || stop === 0)
        for (const element of [row, ...row.querySelectorAll('button')]) element.tabIndex = stop;
    }
  };
  return h(
    'tbody',
    { onkeydown: (event) => moveFocus(event, rows, 'ArrowUp', 'ArrowDown'), onfocusin: enterRow },
    rows,
  );
}

function columnAttributes({ kind, needs }: Column<never>): { class: string; 'aria-hidden': 'true' | false } {
  return {
    class: [kind, needs && `needs-${needs}`].filter(Boolean).join(' '),
    'aria-hidden': kind === 'bar' && 'true',
  };
}

function headerCell<Row>(host: TableHost, id: string, column: Column<Row>): HTMLElement {
  const { key, label, kind } = column;
  if (column.unsortable) return h('th', { scope: 'col', ...columnAttributes(column) }, label);
  const { ariaSort, arrow, next } = sortHeading(host.pages[id]?.sort, key, kind === 'number');
  const onclick = (): void => host.turnPage(id, { sort: next });
  return h(
    'th',
    { scope: 'col', ...columnAttributes(column), 'aria-sort': ariaSort },
    h('button', { type: 'button', class: 'sort', 'data-focus': `sort ${key}`, onclick }, label, arrow),
  );
}

function bodyCell<Row>(host: TableHost, column: Column<Row>, row: Row): HTMLElement {
  const value = readValue(row, column.key);
  const text = value === null ? '–' : typeof value === 'number' ? formatCount(value) : printable(String(value));
  const content = h(
    'span',
    { class: value === null && !column.cell ? 'value absent' : 'value' },
    column.cell ? column.cell(row) : text,
  );
  if (column.kind === 'text') content.title = content.textContent ?? '';
  const actions = column.field && host.narrow && valueActions(host, equals(column.field, value));
  return h('td', columnAttributes(column), content, actions);
}

/** The two small buttons that include or exclude a value. */
export function valueActions(host: TableHost, condition: Condition): HTMLElement {
  const name = `${condition.field} ${condition.value ?? 'absent'}`;
  const apply = (operator: '=' | '!=') => (event: MouseEvent) => {
    event.stopPropagation();
    host.narrow?.({ ...condition, operator });
  };
  return h(
    'span',
    { class: 'value-actions' },
    iconButton('plus', `Include only ${name}`, apply('='), { tabindex: -1, 'data-focus': false }),
    iconButton('minus', `Exclude ${name}`, apply('!='), { tabindex: -1, 'data-focus': false }),
  );
}

function pager<Row>(host: TableHost, { id, rows, total = 0, pageRows = PAGE_ROWS }: TableSpec<Row>): Child {
  const { sort, offset = 0 } = host.pages[id] ?? {};
  if (total <= rows.length && offset === 0) return undefined;
  const turn = (to: number) => () => host.turnPage(id, { sort, offset: to });
  return h(
    'div',
    { class: 'pager' },
    h(
      'span',
      { role: 'status' },
      `${formatCount(Math.min(total, offset + 1))}–${formatCount(offset + rows.length)} of ${formatCount(total)}`,
    ),
    iconButton('previous', 'Previous page', turn(Math.max(0, offset - pageRows)), { disabled: offset === 0 }),
    iconButton('next', 'Next page', turn(offset + pageRows), { disabled: offset + rows.length >= total }),
  );
}
