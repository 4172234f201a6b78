/** The cell that the keyboard is on, and the rows from there to where Shift was first held. */
export interface Selection {
  row: number;
  column: number;
  anchor: number;
}

export const selectedRange = ({ row, anchor }: Selection): [first: number, last: number] => [
  Math.min(row, anchor),
  Math.max(row, anchor),
];

/** Returns the selection after a key press, or undefined if that key does not move it. */
export function moveSelection(
  { row, column, anchor }: Selection,
  { key, shiftKey, ctrlKey, metaKey }: KeyboardEvent,
  size: { rows: number; columns: number; pageRows: number },
): Selection | undefined {
  const within = (value: number, count: number): number => Math.max(0, Math.min(count - 1, value));
  if (key === 'a' && (ctrlKey || metaKey)) return { row: 0, column, anchor: size.rows - 1 };
  const across = { ArrowLeft: -1, ArrowRight: 1 }[key];
  if (across) return { row, anchor, column: within(column + across, size.columns) };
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
