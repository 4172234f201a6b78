import { printable } from '../../../common/plainText';
import { maxBy, sum } from '../../../common/statistics';
import { measure, shorten, wrap } from '../wrap';
import type { Screen, Style } from './screen';

export interface ScreenColumn<Row> {
  heading: string;
  text(row: Row): string;
  /** A `figure` is aligned right and a `fixed` text left, and neither is ever cut. A `name` is shortened, and `prose` wraps. */
  kind: 'figure' | 'fixed' | 'name' | 'prose';
  style?(row: Row): Style | undefined;
  /** If there is no room for all columns, those with this rank are left out, the lowest first. */
  optional?: number;
}

export interface ScreenTable<Row> {
  heading: string[];
  formatRow: (row: Row) => string[];
  /** Says what it could not show of the rows that were formatted so far, if anything. */
  describeLosses: () => string;
}

const GAP = '  ';
/** Optional columns are left out before a text gets narrower than the first. Below the second, the table is given up. */
const [GOOD_TEXT_WIDTH, MIN_TEXT_WIDTH] = [24, 14];

const isFlexible = ({ kind }: { kind: string }): boolean => kind === 'name' || kind === 'prose';

/** Lays out a table that fits the screen. Widths come from `sample`, so a long result can stream after its first rows. */
export function fitTable<Row>(screen: Screen, all: ScreenColumn<Row>[], sample: Row[]): ScreenTable<Row> {
  const columns = all.map((column) => {
    const heading = printable(column.heading);
    const width = sample.reduce((widest, row) => Math.max(widest, measure(printable(column.text(row)))), 0);
    // The name of a time zone goes on a second line, if it would widen its column.
    const headings = column.kind === 'fixed' && measure(heading) > width ? heading.split(/ (?=\()/) : [heading];
    return { ...column, headings, width: Math.max(width, ...headings.map(measure)) };
  });
  const needed = (textWidth: number): number =>
    sum(columns, (one) => GAP.length + (isFlexible(one) ? Math.min(one.width, textWidth) : one.width)) - GAP.length;
  const dropped: string[] = [];
  while (needed(GOOD_TEXT_WIDTH) > screen.width && columns.some(({ optional }) => optional)) {
    const least = maxBy(columns, ({ optional = Infinity }) => -optional);
    dropped.push(columns.splice(columns.indexOf(least), 1)[0].heading);
  }
  if (needed(MIN_TEXT_WIDTH) > screen.width) return listRecords(screen, all);
  let textWidth = screen.width;
  while (needed(textWidth) > screen.width) textWidth--;
  for (const column of columns.filter(isFlexible)) column.width = Math.min(column.width, textWidth);

  let isShortened = false;
  const formatLines = (texts: string[], styles: (Style | undefined)[]): string[] => {
    const cells = columns.map(({ kind, width }, index) => {
      const text = printable(texts[index]);
      if (kind === 'prose') return wrap(text, '', width);
      isShortened ||= kind === 'name' && measure(text) > width;
      return [kind === 'name' ? shorten(text, width) : text];
    });
    return Array.from({ length: Math.max(1, ...cells.map(({ length }) => length)) }, (_, line) => {
      const padded = columns.map(({ kind, width }, index) => {
        const text = cells[index][line] ?? '';
        const [painted, room] = [
          screen.paint(text, text ? styles[index] : undefined),
          Math.max(0, width - measure(text)),
        ];
        return kind === 'figure' ? ' '.repeat(room) + painted : painted + ' '.repeat(room);
      });
      return padded.join(GAP).trimEnd();
    });
  };
  return {
    heading: [0, 1]
      .filter((line) => columns.some(({ headings }) => line < headings.length))
      .flatMap((line) =>
        formatLines(
          columns.map(({ headings }) => headings[line] ?? ''),
          columns.map(() => 'bold'),
        ),
      ),
    formatRow: (row) =>
      formatLines(
        columns.map(({ text }) => text(row)),
        columns.map(({ style }) => style?.(row)),
      ),
    describeLosses: () => {
      const losses = [
        dropped.length > 0 && `There is no room for ${dropped.join(', ')}.`,
        isShortened && 'Long values are shortened.',
      ].filter(Boolean);
      return losses.length > 0 ? `${losses.join(' ')} For every value in full, add --format table.` : '';
    },
  };
}

/** Gives each value a line of its own, after its heading. */
export function listRecords<Row>(screen: Screen, columns: ScreenColumn<Row>[]): ScreenTable<Row> {
  const labels = columns.map(({ heading }) => shorten(printable(heading), screen.width >> 1));
  const labelWidth = Math.max(...labels.map(({ length }) => length)) + GAP.length;
  let count = 0;
  return {
    heading: [],
    formatRow: (row) => [
      ...(count++ > 0 ? [''] : []),
      ...columns.flatMap(({ text }, index) => wrap(text(row) || '""', labels[index].padEnd(labelWidth), screen.width)),
    ],
    describeLosses: () => '',
  };
}

/** The lines of a short table. */
export function formatTable<Row>(screen: Screen, columns: ScreenColumn<Row>[], rows: Row[]): string[] {
  const { heading, formatRow, describeLosses } = fitTable(screen, columns, rows);
  return [...heading, ...rows.flatMap(formatRow), ...screen.note(describeLosses())];
}
