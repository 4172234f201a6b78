import type { Sort } from '../../../common/protocol/reports';
import { type Child, h } from '../../dom';
import { sortHeading } from '../sorting';

export interface GridColumn<Row> {
  key: string;
  label: string;
  width: number;
  /** Whether it takes a share of the spare width. */
  grows?: boolean;
  isNumber?: boolean;
  cell(row: Row): Child;
}

export interface HeaderSpec {
  sort: Sort;
  onSort(sort: Sort): void;
  /** Without a width, the column returns to its default width. */
  onResize(key: string, width?: number): void;
}

const MIN_WIDTH_PX = 36;
const MIN_SHRUNK_PX = 120;
const KEY_STEP_PX = 16;

/**
 * Computes each column's width. Any spare width goes to the columns that grow. If there is none, the first of them
 * gives up what it must to end in view.
 */
export function computeWidths(columns: GridColumn<never>[], available: number): number[] {
  const spare = Math.max(0, available - columns.reduce((sum, { width }) => sum + width, 0));
  const growing = columns.reduce((sum, { width, grows }) => sum + (grows ? width : 0), 0);
  const widths = columns.map(({ width, grows }) => width + (grows ? Math.floor((spare * width) / growing) : 0));
  const main = columns.findIndex(({ grows }) => grows);
  const room = widths.slice(0, main).reduce((left, width) => left - width, available);
  if (main >= 0 && room >= MIN_SHRUNK_PX) widths[main] = Math.min(widths[main], room);
  return widths;
}

export function headerCell(
  { key, label, isNumber }: GridColumn<never>,
  { sort, onSort, onResize }: HeaderSpec,
): HTMLElement {
  const { ariaSort, arrow, next } = sortHeading(sort, key, Boolean(isNumber));
  const resize = (width: number): void => onResize(key, Math.max(MIN_WIDTH_PX, Math.round(width)));
  const onclick = (): void => onSort(next);
  const onkeydown = (event: KeyboardEvent): void => {
    const step = { ArrowLeft: -KEY_STEP_PX, ArrowRight: KEY_STEP_PX }[event.key];
    if (!step || !event.shiftKey) return;
    event.preventDefault();
    resize(cell.offsetWidth + step);
  };
  // The listeners are on the window, because each new width replaces the header's elements.
  const drag = (down: PointerEvent): void => {
    const [width, ended] = [cell.offsetWidth, new AbortController()];
    down.preventDefault();
    window.addEventListener(
      'pointermove',
      (move) => (move.buttons ? resize(width + move.clientX - down.clientX) : ended.abort()),
      ended,
    );
    window.addEventListener('pointerup', () => ended.abort(), ended);
  };
  const cell = h(
    'th',
    { scope: 'col', class: isNumber && 'number', 'aria-sort': ariaSort },
    h(
      'button',
      {
        type: 'button',
        class: 'sort',
        title: `Sort by ${key}. Press Shift+Left or Shift+Right to resize the column.`,
        'data-focus': `sort ${key}`,
        onclick,
        onkeydown,
      },
      h('span', {}, label),
      arrow,
    ),
    h('span', { class: 'resizer', onpointerdown: drag, ondblclick: () => onResize(key) }),
  );
  return cell;
}
