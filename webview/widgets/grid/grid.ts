import { h, refill } from '../../dom';
import { notice } from '../messages';
import { link } from '../toolkit';
import { type GridColumn, type HeaderSpec, headerCell, computeWidths } from './header';
import { type Opener, cellAt, cellId, rowElement } from './row';
import type { RowCache } from './rowCache';
import { ROW_PX, Scroller } from './scroller';
import { type Selection, isSelected, moveSelection, selectedRange } from './selection';

/** The width of the button at the start of each row. */
const LEAD_PX = 26;
const NARROW_PX = 640;

/** What the user is looking at. */
export interface GridPlace {
  /** The first and the last row in view. */
  first: number;
  last: number;
  isAt: Record<'start' | 'end', boolean>;
  selection: Selection | undefined;
  isSelectionInView: boolean;
}

export interface GridSpec<Row> extends HeaderSpec {
  label: string;
  columns: GridColumn<Row>[];
  rows: RowCache<Row>;
  /** The first row in view. */
  offset: number;
  onScroll(offset: number): void;
  /** Called when `isNarrow` changes. */
  onNarrow(): void;
  /** The row that the owner has open. The selection starts there. */
  current?: { is(row: Row): boolean; id: string };
  /** A click or Space picks a row. Other keys only move the cursor to it. */
  onSelect(row: Row, isPicked: boolean): void;
  /** What Enter and the row's button do. */
  open: Opener<Row>;
  onCopy(selection: Selection, wholeRows: boolean): void;
  onMenu(selection: Selection, anchor: HTMLElement, at: DOMRect): void;
}

/** A table of any length that holds only the rows in view. It is one tab stop, with a cursor on one cell. */
export class Grid<Row> {
  private readonly head = h('tr', { 'aria-rowindex': 1 });
  private readonly body = h('tbody', {
    onmousedown: (event) => this.onPointer(event),
    oncontextmenu: (event) => this.openMenu(event, new DOMRect(event.clientX, event.clientY)),
  });
  private readonly table: HTMLElement = h(
    'table',
    {
      role: 'grid',
      tabindex: 0,
      'aria-multiselectable': 'true',
      'data-focus': 'grid',
      onkeydown: (event) => event.target === this.table && !event.altKey && this.onKey(event),
      oncontextmenu: (event) => event.target === this.table && this.openMenu(event),
    },
    h('thead', {}, this.head),
    this.body,
  );
  private readonly scroller = new Scroller(this.table, () => this.draw());
  private readonly failure = h('div');
  /** For a button that floats above the rows. */
  readonly overlay = h('div', { class: 'grid-overlay', role: 'status' });
  readonly element = h('div', { class: 'long-grid' }, this.failure, this.scroller.element, this.overlay);
  isNarrow = false;

  private spec!: GridSpec<Row>;
  private selection: Selection | undefined;
  /** Set until `onSelect` has been called for the cursor's row, which may still be loading. */
  private pending: 'moved' | 'picked' | undefined;
  private drawn = new Map<number, HTMLElement>();
  private styleKey = '';
  private wasCursorInView = false;
  /** As it was last drawn. A grid that is off the page has no height to compute it from. */
  private inView = { first: 0, last: -1, isAt: { start: true, end: false } };

  constructor() {
    new ResizeObserver(() => this.onResize()).observe(this.scroller.element);
  }

  get place(): GridPlace {
    const { inView, selection } = this;
    const [first, last] = selection ? selectedRange(selection) : [Infinity, -1];
    return { ...inView, selection, isSelectionInView: first <= inView.last && last >= inView.first };
  }

  /** Call it before `show`, if the rows of the same list have new numbers. Returns the new first row in view. */
  renumber(shift: number, selection: Selection | undefined): number {
    this.selection = selection;
    this.scroller.top = Math.max(0, this.scroller.top + shift * ROW_PX);
    return Math.floor(this.scroller.top / ROW_PX);
  }

  /** `list` is a key for the rows and their order. `styleKey` is a key for everything else that affects drawing. */
  show(spec: GridSpec<Row>, list: string, styleKey: string): void {
    const before = this.spec as GridSpec<Row> | undefined;
    const row = this.selection && spec.rows.at(this.selection.row);
    const mayHaveMoved = spec.current?.id !== before?.current?.id || spec.rows !== before?.rows;
    const isCurrentElsewhere = spec.current && mayHaveMoved && !(row && spec.current.is(row));
    if (list !== this.element.dataset.list || isCurrentElsewhere) this.selection = undefined;
    if (this.selection) {
      const { column } = this.selection;
      const moved = spec.columns.findIndex(({ key }) => key === before?.columns[column]?.key);
      this.selection.column = moved >= 0 ? moved : Math.min(column, spec.columns.length - 1);
    }
    if (spec.rows !== before?.rows || styleKey !== this.styleKey) this.drawn.clear();
    [this.spec, this.styleKey, this.element.dataset.list] = [spec, styleKey, list];
    if (spec.offset !== Math.floor(this.scroller.top / ROW_PX)) this.scroller.top = spec.offset * ROW_PX;
    this.table.ariaLabel = spec.label;
    this.table.ariaRowCount = String(spec.rows.total + 1);
    const lead = h('th', {}, h('span', { class: 'hidden-label' }, spec.open.hint));
    refill(
      this.head,
      lead,
      spec.columns.map((column) => headerCell(column, spec)),
    );
    refill(this.failure);
    const isNew = !this.element.isConnected;
    // By the time this runs, the caller has put the grid on the page.
    queueMicrotask(() => {
      this.layOut();
      // The element that led here is gone, and the focus has fallen back to an ancestor of the table.
      if (isNew && document.hasFocus() && document.activeElement?.contains(this.element)) this.focus();
    });
  }

  focus(): void {
    this.table.focus({ preventScroll: true });
  }

  private layOut(): void {
    if (!this.element.isConnected) return;
    const isNarrow = this.scroller.element.clientWidth < NARROW_PX;
    if (isNarrow !== this.isNarrow) {
      this.isNarrow = isNarrow;
      this.element.classList.toggle('narrow', isNarrow);
      this.spec.onNarrow();
    }
    this.scroller.fit(this.spec.rows.total);
    const widths = [LEAD_PX, ...computeWidths(this.spec.columns, this.scroller.element.clientWidth - LEAD_PX)];
    widths.forEach((width, at) => ((this.head.children[at] as HTMLElement).style.width = `${width}px`));
    this.table.style.width = `${widths.reduce((sum, width) => sum + width)}px`;
  }

  private onResize(): void {
    const { wasCursorInView } = this;
    this.layOut();
    if (this.element.isConnected && this.selection && wasCursorInView) this.scroller.bringIntoView(this.selection.row);
  }

  private draw(): void {
    if (!this.element.isConnected) return;
    const { rows, current } = this.spec;
    const { top, height } = this.scroller;
    const [first, last] = [Math.floor(top / ROW_PX), Math.min(rows.total, Math.ceil((top + height) / ROW_PX)) - 1];
    const indexes = Array.from({ length: last - first + 1 }, (_, at) => first + at);
    const found = indexes.find((index) => rows.at(index) && current?.is(rows.at(index) as Row));
    if (found !== undefined) this.selection ??= { row: found, anchor: found, column: 0 };

    const before = this.drawn;
    this.drawn = new Map();
    const elements = indexes.map((index) => {
      const row = rows.at(index);
      const element = (row && before.get(index)) ?? rowElement(this.spec.columns, index, row, this.spec.open);
      if (row) this.drawn.set(index, element);
      return element;
    });
    refill(this.body, elements);
    this.body.style.translate = `0 ${Math.round(first * ROW_PX - top)}px`;
    this.inView = { first, last, isAt: { start: first === 0, end: last === rows.total - 1 } };
    this.markSelection(first, last);
    this.spec.onScroll(first);
    this.announce();
    rows.want(first, last, () => this.draw()).catch((error: Error) => rows === this.spec.rows && this.fail(error));
  }

  private fail({ message }: Error): void {
    const retry = link('Try again', () => (refill(this.failure), this.draw()));
    refill(this.failure, notice([message, ' ', retry], 'warning'));
  }

  private markSelection(firstInView: number, lastInView: number): void {
    const { selection } = this;
    for (const [index, element] of this.drawn)
      element.ariaSelected = String(selection !== undefined && isSelected(selection, index));
    this.cursor?.classList.remove('cursor');
    const cell = selection && this.body.querySelector(`#${cellId(selection.row, selection.column)}`);
    cell?.classList.add('cursor');
    this.table.setAttribute('aria-activedescendant', cell?.id ?? '');
    this.wasCursorInView = selection !== undefined && firstInView <= selection.row && selection.row <= lastInView;
  }

  private get cursor(): HTMLElement | null {
    return this.body.querySelector('.cursor');
  }

  private withRow(use: (row: Row) => void): void {
    const row = this.selection && this.spec.rows.at(this.selection.row);
    if (row) use(row);
  }

  private announce(): void {
    const { pending } = this;
    if (pending) this.withRow((row) => ((this.pending = undefined), this.spec.onSelect(row, pending === 'picked')));
  }

  private select(selection: Selection, how: 'moved' | 'picked'): void {
    [this.selection, this.pending] = [selection, how];
    this.scroller.bringIntoView(selection.row);
  }

  private onPointer(event: MouseEvent): void {
    const { row, column } = cellAt(event.target as Element);
    event.preventDefault();
    this.focus();
    if (Number.isNaN(row)) return;
    const { selection } = this;
    const keepsRange =
      event.button !== 0 && selection && selection.row !== selection.anchor && isSelected(selection, row);
    if (keepsRange) return;
    const anchor = event.shiftKey ? (this.selection?.anchor ?? row) : row;
    const isPicked = event.button === 0 && !event.shiftKey && column !== undefined;
    this.select({ row, anchor, column: column ?? 0 }, isPicked ? 'picked' : 'moved');
  }

  private openMenu(event: Event, at = this.cursor?.getBoundingClientRect()): void {
    event.preventDefault();
    if (this.selection && at) this.spec.onMenu(this.selection, this.table, at);
  }

  private onKey(event: KeyboardEvent): void {
    const { spec, selection, scroller } = this;
    const first = Math.ceil(scroller.top / ROW_PX);
    const here = selection ?? { row: first, anchor: first, column: 0 };
    const size = {
      rows: spec.rows.total,
      columns: spec.columns.length,
      pageRows: Math.floor(scroller.height / ROW_PX),
    };
    const next = moveSelection(here, event, size);
    if (next) {
      // The first arrow key only makes the cursor appear.
      this.select(!selection && event.key.startsWith('Arrow') ? here : next, 'moved');
      if (next.column !== here.column)
        this.head.children[next.column + 1].scrollIntoView({ block: 'nearest', inline: 'nearest' });
    } else if (event.key === ' ') this.select(here, 'picked');
    else if (event.key === 'Enter') this.withRow(spec.open.run);
    else if (event.key === 'F10' && event.shiftKey) this.openMenu(event);
    else if (event.key.toLowerCase() === 'c' && (event.ctrlKey || event.metaKey) && selection)
      spec.onCopy(selection, event.shiftKey || selection.row !== selection.anchor);
    else return;
    event.preventDefault();
    // VS Code would also act on the key.
    event.stopPropagation();
  }
}
