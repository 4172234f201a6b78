import type { Column } from '../../../common/protocol/analysis';
import type { Asked } from '../../../common/protocol/questions';
import type { Cell } from '../../../common/protocol/reports';
import { formatCell } from '../../../common/render/tables';
import { formatBytes, formatCount, formatDuration, formatStatus } from '../../../common/units';
import { lastSegments } from '../../../common/fileNames';
import { toZone } from '../../output/formats';
import type { Screen, Style } from './screen';
import type { ScreenColumn } from './table';

/** Chooses how the columns of a result are shown to a person. */

export type Row = Record<string, Cell>;

const IDENTIFIERS = ['line', 'bucket', 'record'];
const PROSE = ['message', 'meaning', 'left_out'];
/** The columns that give way on a narrow screen, the least useful first. */
const OPTIONAL = [
  ...['directives', 'blanks', 'time_taken_unit', 'lines', 'producer', 'severity', 'code', 'server', 'p99_ms'],
  ...['file', 'meaning', 'end', 'p50_ms', 'method', 'before_mean_ms'],
];
const OPTIONAL_FOR_HITS = ['end', 'duration_s', 'errors', 'count', 'file', 'start'];
/** The columns that are shown as part of another. */
const MERGED = ['substatus', 'line', 'is_error', 'after_count', 'after_mean_ms', 'after_p95_ms'];

export const chooseStatusStyle = (status: Cell): Style | undefined =>
  Number(status) >= 500 ? 'red' : Number(status) >= 400 ? 'yellow' : undefined;

function formatNumber(name: string, value: number): string {
  if (name.endsWith('_ms') || name === 'time_taken') return formatDuration(value);
  if (name.endsWith('_s')) return value === 0 ? '0 s' : formatDuration(value * 1000);
  if (name === 'ratio') return `${value.toFixed(1)}x`;
  if (name === 'bytes') return formatBytes(value);
  return IDENTIFIERS.includes(name) ? String(value) : formatCount(value);
}

function toColumn({ clock }: Screen, { name, kind }: Column): ScreenColumn<Row> {
  const column = (
    heading: string,
    shape: ScreenColumn<Row>['kind'],
    text: (row: Row) => string,
  ): ScreenColumn<Row> => ({
    heading,
    kind: shape,
    text: (row) => (row[name] === null ? '-' : text(row)),
  });
  const heading = name.replace(/_m?s$/, '').replaceAll('_', ' ');
  const number = (row: Row, key = name): string => formatNumber(key, Number(row[key]));
  if (kind === 'time') return column(`${heading} (${clock.zone})`, 'fixed', (row) => clock.full(row[name] as string));
  if (name === 'status') {
    const text = (row: Row): string => formatStatus(Number(row.status), row.substatus as number | null);
    return { ...column(heading, 'fixed', text), style: (row) => chooseStatusStyle(row.status) };
  }
  if (name.startsWith('before_')) {
    const text = (row: Row): string => `${number(row)} → ${number(row, name.replace('before', 'after'))}`;
    return column(heading.replace('before ', ''), 'figure', text);
  }
  if (kind === 'number') return column(heading, 'figure', number);
  if (name === 'file') {
    const text = ({ file, line }: Row): string => lastSegments(file as string, 2) + (line ? `:${line as number}` : '');
    return column(heading, 'name', text);
  }
  return column(heading, PROSE.includes(name) ? 'prose' : 'name', (row) => formatCell(row[name]));
}

/** For the declared columns of a report. Durations and sizes get units. */
export function describeReportColumns(screen: Screen, columns: Column[], { name, values }: Asked): ScreenColumn<Row>[] {
  const optional = values.hits ? OPTIONAL_FOR_HITS : OPTIONAL;
  // Where a table is about files, their column must stay.
  const required = ['files', 'check'].includes(name) ? 'file' : undefined;
  return columns
    .filter((column) => !MERGED.includes(column.name))
    .map((column) => ({
      ...toColumn(screen, column),
      optional: column.name === required ? undefined : optional.indexOf(column.name) + 1 || undefined,
    }));
}

/** For a query, whose names say nothing certain about units. */
export function describeQueryColumns({ clock }: Screen, columns: Column[]): ScreenColumn<Cell[]>[] {
  return columns.map(({ name, kind }, index) => ({
    heading: name,
    kind: kind === 'number' ? 'figure' : kind === 'time' ? 'fixed' : 'prose',
    text: (row) => formatCell(kind === 'time' ? toZone(clock, row[index]) : row[index], name),
  }));
}
