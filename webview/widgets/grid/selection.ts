/** The cell that the keyboard is on, and the rows from there to where Shift was first held. */
export interface Selection {
  row: number;
  column: number;
  anchor: number;
  /** Rows that arrived between the two after they were selected. */
  except?: number[];
}

export const selectedRange = ({ row, anchor }: Selection): [first: number, last: number] => [
  Math.min(row, anchor),
  Math.max(row, anchor),
];

export function isSelected(selection: Selection, index: number): boolean {
  const [first, last] = selectedRange(selection);
  return first <= index && index <= last && !selection.except?.includes(index);
}

export const countSelected = ({ row, anchor, except = [] }: Selection): number =>
  Math.abs(row - anchor) + 1 - except.length;

export function listSelected(selection: Selection): number[] {
  const [first, last] = selectedRange(selection);
  return Array.from({ length: last - first + 1 }, (_, at) => first + at).filter((index) =>
    isSelected(selection, index),
  );
}

/** Returns the selection after a key press, or undefined if that key does not move it. */
export function moveSelection(
  { row, column, anchor, except }: Selection,
  { key, shiftKey, ctrlKey, metaKey }: KeyboardEvent,
  size: { rows: number; columns: number; pageRows: number },
): Selection | undefined {
  const within = (value: number, count: number): number => Math.max(0, Math.min(count - 1, value));
  if (key === 'a' && (ctrlKey || metaKey)) return { row: 0, column, anchor: size.rows - 1 };
  const across = { ArrowLeft: -1, ArrowRight: 1 }[key];
  if (across) return { row, anchor, except, column: within(column + across, size.columns) };
  const down = {
    ArrowUp: -1,
    ArrowDown: 1,
    PageUp: -size.pageRows,
    PageDown: size.pageRows,
    Home: -Infinity,
    End: Infinity,
  }[key];
  if (!down) return undefined;
  const to = within(row + down, size.rows);
  return { row: to, column, anchor: shiftKey ? anchor : to };
}
