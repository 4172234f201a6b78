import { stripVTControlCharacters } from 'node:util';
import type { RowOf } from '../../../common/protocol/reports';
import { trafficSeries } from '../../../common/series';
import { groupBy, sum } from '../../../common/statistics';
import { BUCKETS } from '../../../common/protocol/declarations';
import { DAY_MS } from '../../../common/time';
import { describeLength } from '../../../common/typedValues';
import { formatCount, formatDuration } from '../../../common/units';
import type { Screen } from './screen';
import { type ScreenColumn, fitTable } from './table';

/** The reports that the panel draws as charts, drawn with characters. */

const LONGER_BUCKETS = [...Object.values(BUCKETS), ...[2, 7, 14, 28, 91, 364].map((days) => days * DAY_MS)];
const SHADES = ' ·░▒▓█';
const MAX_BAR_LENGTH = 40;

/** A table whose last column is drawn as a bar too, in the room that is left. */
function formatBarTable<Row>(
  screen: Screen,
  columns: ScreenColumn<Row>[],
  rows: Row[],
  value: (row: Row) => number,
): string[] {
  const { heading, formatRow } = fitTable(screen, columns, rows);
  const tableWidth = heading.length > 0 ? stripVTControlCharacters(heading[0]).length : screen.width;
  const room = Math.max(0, Math.min(MAX_BAR_LENGTH, screen.width - tableWidth - 2));
  const largest = Math.max(1, ...rows.map(value));
  const withBar = (line: string, length: number): string =>
    length > 0 ? `${line}  ${screen.paint('█'.repeat(length), 'cyan')}` : line;
  return [
    ...heading,
    ...rows.flatMap((row) => formatRow(row).map((line) => withBar(line, Math.ceil((room * value(row)) / largest)))),
  ];
}

/** Joins buckets until they fit. Counts can be added up, so no new query is needed. */
function joinBuckets<Row extends { bucket: string }>(
  screen: Screen,
  rows: Row[],
  bucketMs: number,
): { groups: [number, Row[]][]; note: string[] } {
  const join = (length: number): [number, Row[]][] => [
    ...groupBy(rows, ({ bucket }) => Math.floor(Date.parse(bucket) / length) * length),
  ];
  const length = LONGER_BUCKETS.find((size) => size >= bucketMs && join(size).length <= screen.maxLines) ?? bucketMs;
  const finer = length > bucketMs ? ` For rows of ${describeLength(bucketMs)}, add --all.` : '';
  return { groups: join(length), note: screen.note(`Each row is ${describeLength(length)}.${finer}`) };
}

const timeColumn = <Rows>({ clock }: Screen, hasSeconds: boolean): ScreenColumn<[number, Rows]> => ({
  heading: `from (${clock.zone})`,
  kind: 'fixed',
  text: ([start]) => clock.full(start).slice(0, hasSeconds ? 19 : 16),
});

export function formatTraffic(screen: Screen, rows: RowOf<'traffic'>[], bucketMs: number): string[] {
  type Group = [number, RowOf<'traffic'>[]];
  const { groups, note } = joinBuckets(screen, rows, bucketMs);
  const countAll = ([, members]: Group): number => sum(members, ({ count }) => count);
  const countClass = ([, members]: Group, label: string): number =>
    sum(trafficSeries(members).series.find((one) => one.label === label)?.values ?? [], Number);
  const columns = trafficSeries(rows).series.map(({ label }): ScreenColumn<Group> => ({
    heading: label.toLowerCase(),
    kind: 'figure',
    text: (group) => formatCount(countClass(group, label)),
    style: (group) => (label === '5xx' && countClass(group, label) > 0 ? 'red' : undefined),
  }));
  const all: ScreenColumn<Group> = { heading: 'all', kind: 'figure', text: (group) => formatCount(countAll(group)) };
  return [
    ...formatBarTable(screen, [timeColumn(screen, bucketMs < BUCKETS['1m']), ...columns, all], groups, countAll),
    ...note,
  ];
}

export function formatHistogram(screen: Screen, rows: RowOf<'histogram'>[]): string[] {
  const columns: ScreenColumn<RowOf<'histogram'>>[] = [
    { heading: 'from', kind: 'figure', text: ({ from_ms }) => formatDuration(from_ms) },
    {
      heading: 'below',
      kind: 'figure',
      text: ({ to_ms }) => (to_ms < Number.MAX_SAFE_INTEGER ? formatDuration(to_ms) : '-'),
    },
    { heading: 'count', kind: 'figure', text: ({ count }) => formatCount(count) },
  ];
  return formatBarTable(screen, columns, rows, ({ count }) => count);
}

/** Time runs down, and time taken to the right. `edges` are the bounds of its ranges. */
export function formatHeatMap(screen: Screen, rows: RowOf<'heatMap'>[], bucketMs: number, edges: number[]): string[] {
  const { groups, note } = joinBuckets(screen, rows, bucketMs);
  const ranges = edges.slice(0, -1);
  const time = timeColumn<RowOf<'heatMap'>[]>(screen, bucketMs < BUCKETS['1m']);
  const timeWidth = time.text(groups[0]).length + 2;
  const isHeadingLong = time.heading.length >= timeWidth;
  const cellWidth = Math.max(1, Math.min(3, Math.floor((screen.width - timeWidth) / ranges.length)));
  const counts = groups.map(([, members]) =>
    ranges.map((edge) => sum(members, ({ from_ms, count }) => (from_ms === edge ? count : 0))),
  );
  const largest = counts.flat().reduce((most, count) => Math.max(most, count), 2);
  const shade = (count: number): string =>
    SHADES[count === 0 ? 0 : 1 + Math.round(((SHADES.length - 2) * Math.log(count)) / Math.log(largest))];
  const axis = ranges.reduce(
    (line, edge, index) => {
      const [at, label] = [timeWidth + index * cellWidth, `|${formatDuration(edge)}`];
      return line.length < at && at + label.length <= screen.width ? line.padEnd(at) + label : line;
    },
    isHeadingLong ? '' : time.heading,
  );
  return [
    ...[...(isHeadingLong ? [time.heading] : []), axis].map((line) => screen.paint(line, 'bold')),
    ...groups.map((group, index) =>
      (
        time.text(group).padEnd(timeWidth) + counts[index].map((count) => shade(count).repeat(cellWidth)).join('')
      ).trimEnd(),
    ),
    ...screen.note(`From · for 1 request to █ for ${formatCount(largest)}. For the counts, add --format table.`),
    ...note,
  ];
}
