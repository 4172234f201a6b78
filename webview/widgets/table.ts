import { printable } from '../../common/plainText';
import { type Condition, equals } from '../../common/protocol/filter';
import type { Page } from '../../common/protocol/reports';
import { formatCount } from '../../common/units';
import { type Child, h, moveFocus } from '../dom';
import { sortHeading } from './sorting';
import { iconButton } from './toolkit';

export const PAGE_ROWS = 50;

export interface Column<Row> {
  /** What it sorts by, and unless `cell` says otherwise, the property shown. */
  key: string;
  label: string;
  cell?(row: Row): Child;
  /** `text` shares the spare width and is cut short; `prose` shares it and wraps; `bar` repeats a figure. */
  kind?: 'number' | 'text' | 'prose' | 'bar';
  /** The width of table below which it gives way. */
  needs?: 'medium' | 'wide';
  unsortable?: boolean;
  /** The filter field that its value can be included in or excluded from. */
  field?: string;
}

export interface TableSpec<Row> {
  /** Names its sort and offset in the state. */
  id: string;
  label: string;
  columns: Column<Row>[];
  rows: Row[];
  /** Of all pages, when there may be more than these rows. */
  total?: number;
  pageRows?: number;
  /** What a click or Enter on a row does, and how to say it. */
  open?: { hint: string; run(row: Row): void };
  isSelected?(row: Row): boolean;
}

/** Where a table keeps its sort and offset, and whom it tells of a chosen value. */
export interface TableHost {
  /** By the table's id. */
  readonly pages: Record<string, Page>;
  turnPage(table: string, page: Page): void;
  /** Without it, values have no buttons to include or exclude them. */
  narrow?(condition: Condition): void;
}

export function pageOf(host: TableHost, id: string, limit = PAGE_ROWS): Page {
  return { ...host.pages[id], limit };
}

const valueOf = <Row>(row: Row, key: string): string | number | null =>
  (row as Record<string, string | number | null>)[key] ?? null;

export function table<Row>(host: TableHost, spec: TableSpec<Row>): HTMLElement {
  const { id, columns, open } = spec;
  const rows = spec.rows.map((row, index) => {
    const run = (): void => open?.run(row);
    return h(
      'tr',
      {
        tabindex: index === 0 ? 0 : -1,
        'data-focus': `row ${index}`,
        'aria-current': spec.isSelected?.(row) && 'true',
        'aria-description': open?.hint,
        class: open && 'opens',
        // Dragging over text to copy it is no click.
        onclick: () => window.getSelection()?.isCollapsed !== false && run(),
        onkeydown: (event) => event.key === 'Enter' && event.target === event.currentTarget && run(),
      },
      columns.map((column) => cellOf(host, column, row)),
    );
  });
  const head = h(
    'thead',
    {},
    h(
      'tr',
      {},
      columns.map((column) => headerOf(host, id, column)),
    ),
  );
  return h(
    'div',
    { class: 'table' },
    h('div', { class: 'table-scroll' }, h('table', { 'aria-label': spec.label }, head, tableBody(rows))),
    pager(host, spec),
  );
}

/** It is one tab stop; arrows move in it, and the buttons of the row in focus join the tab order. */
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

function looksOf({ kind, needs }: Column<never>): { class: string; 'aria-hidden': 'true' | false } {
  return {
    class: [kind, needs && `needs-${needs}`].filter(Boolean).join(' '),
    'aria-hidden': kind === 'bar' && 'true',
  };
}

function headerOf<Row>(host: TableHost, id: string, column: Column<Row>): HTMLElement {
  const { key, label, kind } = column;
  if (column.unsortable) return h('th', { scope: 'col', ...looksOf(column) }, label);
  const { ariaSort, arrow, next } = sortHeading(host.pages[id]?.sort, key, kind === 'number');
  const onclick = (): void => host.turnPage(id, { sort: next });
  return h(
    'th',
    { scope: 'col', ...looksOf(column),
      'aria-sort': ariaSort,
    },
    h(
      'button',
      { type: 'button', class: 'sort', 'data-focus': `sort ${key}`, onclick },
      label,
      arrow,
    ),
  );
}

function cellOf<Row>(host: TableHost, column: Column<Row>, row: Row): HTMLElement {
  const value = valueOf(row, column.key);
  const text = value === null ? '–' : typeof value === 'number' ? formatCount(value) : printable(String(value));
  const content = h(
    'span',
    { class: value === null && !column.cell ? 'value absent' : 'value' },
    column.cell ? column.cell(row) : text,
  );
  if (column.kind === 'text') content.title = content.textContent ?? '';
  const actions = column.field && host.narrow && valueActions(host, equals(column.field, value));
  return h('td', looksOf(column), content, actions);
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
