import { printable } from '../../common/plainText';
import type { Column as ResultColumn } from '../../common/protocol/analysis';
import type { CellResult } from '../../common/protocol/notebook';
import type { Cell, Place } from '../../common/protocol/reports';
import { type SiteNames, nameSite } from '../../common/siteNames';
import { formatBytes, formatDuration } from '../../common/units';
import type { Clock } from '../../common/clock';
import { ABSENT, barColumn, durationColumn, placeColumn, statusBadge, timeColumn } from '../widgets/columns';
import type { Column } from '../widgets/table';

export type Row = Record<string, Cell>;

const LABELS: Record<string, string | undefined> = {
  timestamp: 'Time',
  time_taken: 'Took',
  duration_s: 'Duration',
  bytes: 'Sent',
  before_count: 'Count before',
  after_count: 'Count after',
  before_mean_ms: 'Mean before',
  after_mean_ms: 'Mean after',
  before_p95_ms: 'p95 before',
  after_p95_ms: 'p95 after',
};
/** These values are shown inside the status column or the file column. */
const MERGED = ['substatus', 'is_error', 'line'];
const KINDS: Record<string, Column<Row>['kind']> = {
  ...{ resource: 'text', value: 'text', client: 'text', file: 'text', country: 'text', city: 'text' },
  ...{ meaning: 'prose', message: 'prose', left_out: 'prose' },
};
const NEEDS: Record<string, Column<Row>['needs']> = {
  ...{ first: 'wide', last: 'wide', server: 'wide' },
  ...{ p50_ms: 'medium', p99_ms: 'medium', max_ms: 'medium', method: 'medium', end: 'medium' },
};

function formatLabel(name: string): string {
  const words = name.replace(/_ms$/, '').replaceAll('_', ' ');
  return LABELS[name] ?? (/^p\d/.test(words) ? words : words[0].toUpperCase() + words.slice(1));
}

function toTableColumn(clock: Clock, { name: key, kind }: ResultColumn, names: string[]): Column<Row> {
  const [label, needs] = [formatLabel(key), NEEDS[key]];
  const figure = (format: (value: number) => string): Column<Row> => ({
    key,
    label,
    kind: 'number',
    cell: (row) => (row[key] === null ? ABSENT() : format(row[key] as number)),
  });
  if (key === 'status')
    return { key, label, cell: (row) => statusBadge(row.status as number | null, row.substatus as number | null) };
  if (key === 'file' && names.includes('line')) return placeColumn<Row & Place>() as Column<Row>;
  if (key.endsWith('_ms') || key === 'time_taken') return durationColumn<Row>(key, label, needs);
  if (key === 'duration_s') return figure((seconds) => (seconds ? formatDuration(seconds * 1000) : '0 s'));
  if (key === 'bytes') return figure(formatBytes);
  if (key === 'ratio') return figure((ratio) => `${ratio.toFixed(1)}×`);
  if (kind === 'time') return timeColumn<Row>(clock, key, label, needs);
  const isBesideResource = key === 'client' && names.includes('resource');
  return { key, label, needs, kind: kind === 'number' ? kind : isBesideResource ? undefined : KINDS[key] };
}

/** Converts a report's columns to table columns, and adds bars for the measure that it is ranked by. */
export function reportColumns(
  clock: Clock,
  { columns, about, asked: { name, values } }: CellResult,
  rows: Row[],
): Column<Row>[] {
  const names = columns.map((column) => column.name);
  const rankedBy: Record<string, string | undefined> = {
    slowest: `${values.sort ?? 'mean'}_ms`,
    top: values.sort === 'time' ? 'total_ms' : String(values.sort ?? 'count'),
    locations: 'count',
  };
  return columns
    .filter((column) => !MERGED.includes(column.name))
    .flatMap((column) => {
      const shown = toTableColumn(clock, column, names);
      if (column.name === 'value') shown.label = formatLabel(String(values.field));
      if (column.name === 'value' && about.siteNames)
        shown.cell = ({ value }) =>
          value === null ? ABSENT() : printable(nameSite(about.siteNames as SiteNames, String(value)));
      return column.name === rankedBy[name] ? [shown, barColumn(rows, column.name)] : shown;
    });
}
