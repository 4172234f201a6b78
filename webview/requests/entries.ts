import { printable } from '../../common/plainText';
import { isFiltered } from '../../common/protocol/filter';
import type { EntryKey, RowOf } from '../../common/protocol/reports';
import { formatBytes, formatDuration } from '../../common/units';
import type { App } from '../app';
import { type Child, h } from '../dom';
import type { Clock } from '../../common/clock';
import { ABSENT, placeLabel, statusBadge, timeCell } from '../widgets/columns';

export type Value = string | number | boolean | null;
/** A request, together with the extra fields that were asked for. */
export type Entry = RowOf<'requests'> & Record<string, Value>;

export const toEntryKey = ({ file, line, timestamp, resource }: EntryKey): EntryKey => ({
  file,
  line,
  timestamp,
  resource,
});

export const isSameEntry = (a: EntryKey, b: EntryKey): boolean =>
  a.line === b.line && a.file === b.file && a.timestamp === b.timestamp && a.resource === b.resource;

/** Opens its log line, with all lines of the filter marked. */
export function revealEntry(app: App, { file, line }: EntryKey): void {
  const { filter } = app;
  app.act('reveal', { place: { file, line }, highlight: isFiltered(filter) ? filter : undefined });
}

export function entryCell(app: App, clock: Clock, entry: Entry, field: string): Child {
  const value = entry[field];
  // Telemetry can fail with any status, and HTTP.sys with none.
  if (field === 'status' && entry.is_error && (entry.status ?? 0) < 400)
    return h('span', { class: 'status status-5', title: 'Failed' }, String(entry.status ?? 'failed'));
  if (value === null) return ABSENT();
  if (field === 'status') return statusBadge(entry.status, entry.substatus);
  if (field === 'timestamp') return timeCell(clock, value as string);
  if (field === 'time_taken') return formatDuration(value as number);
  if (field === 'sc_bytes' || field === 'cs_bytes') return formatBytes(value as number);
  if (field === 'file') return placeLabel(entry);
  const text = printable(app.nameValue(field, String(value)));
  return h('span', { title: text }, text);
}
