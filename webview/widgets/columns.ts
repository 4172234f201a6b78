import { baseName } from '../../common/fileNames';
import { printable } from '../../common/plainText';
import type { TimeStats } from '../../common/protocol/declarations';
import type { Place, RowOf } from '../../common/protocol/reports';
import { formatDuration, formatStatus } from '../../common/units';
import { type Child, h } from '../dom';
import type { Clock } from '../../common/clock';
import { withZone } from '../times';
import type { Column } from './table';

export const ABSENT = (): Child => h('span', { class: 'absent' }, '–');

export function durationColumn<Row>(key: keyof Row & string, label: string, needs?: Column<Row>['needs']): Column<Row> {
  return {
    key,
    label,
    kind: 'number',
    needs,
    cell: (row) => (row[key] === null ? ABSENT() : formatDuration(row[key] as number)),
  };
}

/** A narrow table hides the year. */
export function timeCell(clock: Clock, time: string): Child {
  const text = clock.full(time);
  return h('span', { title: withZone(clock, text) }, h('span', { class: 'year' }, text.slice(0, 5)), text.slice(5));
}

export function timeColumn<Row>(
  clock: Clock,
  key: keyof Row & string,
  label: string,
  needs?: Column<Row>['needs'],
): Column<Row> {
  return { key, label, needs, cell: (row) => (row[key] === null ? ABSENT() : timeCell(clock, row[key] as string)) };
}

export function timeStatsColumns<Row extends TimeStats>(): Column<Row>[] {
  return [
    durationColumn('mean_ms', 'Mean'),
    durationColumn('p50_ms', 'p50', 'medium'),
    durationColumn('p95_ms', 'p95'),
    durationColumn('p99_ms', 'p99', 'medium'),
  ];
}

/** Bars for the figures in the previous column. They get their own column so that the heading stays aligned. */
export function barColumn<Row>(rows: Row[], key: keyof Row, wide = false): Column<Row> {
  const max = Math.max(...rows.map((row) => Number(row[key]))) || 1;
  return {
    key: 'bar',
    label: '',
    kind: 'bar',
    unsortable: true,
    cell: (row) => h('progress', { class: wide ? 'share wide' : 'share', value: Number(row[key]), max }),
  };
}

export function statusBadge(status: number | null, substatus?: number | null): Child {
  if (status === null) return ABSENT();
  return h('span', { class: `status status-${Math.floor(status / 100)}` }, formatStatus(status, substatus));
}

/** Shows the path before the host. Pages of one site differ only in the path, and a narrow cell cuts the end. */
export function pageLabel(address: string | null | undefined): Child {
  if (!address) return ABSENT();
  const [, host, path] = /^https?:\/\/([^/?#]+)(\/.+)$/i.exec(address) ?? [];
  return host ? [printable(path), h('span', { class: 'muted' }, ` on ${printable(host)}`)] : printable(address);
}

export const placeLabel = ({ file, line }: Place): HTMLElement =>
  h('span', { class: 'place', title: file }, `${baseName(file)}:${line}`);

export function placeColumn<Row extends Place>(needs?: Column<Row>['needs']): Column<Row> {
  return {
    key: 'file',
    label: 'Line',
    needs,
    cell: placeLabel,
  };
}

export function requestColumns(clock: Clock): Column<RowOf<'requests'>>[] {
  return [
    timeColumn(clock, 'timestamp', 'Time'),
    { key: 'status', label: 'Status', field: 'status', cell: (row) => statusBadge(row.status, row.substatus) },
    { key: 'method', label: 'Method', field: 'method', needs: 'medium' },
    { key: 'resource', label: 'Resource', kind: 'text', field: 'resource' },
    durationColumn('time_taken', 'Took'),
    { key: 'client', label: 'Client', field: 'client', needs: 'medium' },
    { key: 'server', label: 'Server', field: 'server', needs: 'wide' },
    placeColumn('wide'),
  ];
}

export function errorColumns(clock: Clock, resourceField: string): Column<RowOf<'newErrors'>>[] {
  return [
    { key: 'status', label: 'Status', field: 'status', cell: (row) => statusBadge(row.status, row.substatus) },
    { key: 'resource', label: 'Resource', kind: 'text', field: resourceField },
    { key: 'count', label: 'Count', kind: 'number' },
    { key: 'meaning', label: 'Meaning', kind: 'prose', unsortable: true },
    timeColumn(clock, 'first', 'First', 'wide'),
    timeColumn(clock, 'last', 'Last', 'wide'),
  ];
}
