import type { LogFile } from '../../../common/protocol/catalog';
import { counted } from '../../../common/units';
import { IIS, IIS_TABLE, W3CIISLOG } from '../../formats/producers';
import type { ExportedHours } from '../../formats/rows';

/** Two kinds of export write the same request in different bytes, so it cannot be detected as a copy. */
export function sameHoursWarnings(all: ExportedHours[]): string[] {
  const producers = new Map<number, Set<string>>();
  for (const [producer, hours] of all.flatMap((some) => Object.entries(some))) {
    for (const hour of hours) producers.set(hour, (producers.get(hour) ?? new Set<string>()).add(producer));
  }
  const shared = [...producers.values()].filter((names) => names.size > 1);
  if (shared.length === 0) return [];
  const names = [...shared[0]].sort();
  return [
    `Two kinds of Application Insights export (${names.join(', ')}) both have requests in ${counted(shared.length, 'hour')}. If they come from the same application, its requests are counted twice: filter by producer=${names[0]}.`,
  ];
}

/** A table that was made from logs cannot be detected as a copy of them either. */
export function tableBesideLogsWarnings(files: LogFile[]): string[] {
  const has = ({ name }: { name: string }, file: LogFile): boolean => file.producers.includes(name);
  const table = files.find((file) => has(IIS_TABLE, file) || has(W3CIISLOG, file));
  if (!table || !files.some((file) => file !== table && has(IIS, file))) return [];
  return [
    `${table.file} is a table of IIS requests beside IIS logs. If it was made from them, its requests are counted twice: filter by producer=${IIS.id}.`,
  ];
}
