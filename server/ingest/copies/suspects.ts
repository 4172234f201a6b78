import { basename } from 'node:path';
import type { LogRecord } from '../../cache/records';
import { findSiteFolder } from '../../sources/fileNames';

/** Logs that start with the same bytes. Each of `maybeCopies` may be a copy of one that stands before it in `logs`. */
export interface Suspects {
  logs: LogRecord[];
  maybeCopies: LogRecord[];
}

/** Finds possible copies from the stored checksums, without reading any file. */
export function suspectsAmong(logs: LogRecord[]): Suspects[] {
  const groups = new Map<string, Suspects>();
  const filled = logs.filter(({ chunks }) => chunks.some(({ entries }) => entries > 0));
  for (const log of sortByPreference(findSameStarts(filled))) {
    const { opening } = log.bytes;
    for (const [piece, checksum] of opening.entries()) {
      const key = `${piece} ${checksum}`;
      const group = groups.get(key) ?? { logs: [], maybeCopies: [] };
      groups.set(key, group);
      if (piece === opening.length - 1 && group.logs.length > 0) group.maybeCopies.push(log);
      group.logs.push(log);
    }
  }
  return [...groups.values()].filter((group) => group.maybeCopies.length > 0);
}

/** The logs that share the last checksum of any log. Sorting only these saves most of the time. */
function findSameStarts(logs: LogRecord[]): LogRecord[] {
  const counts = new Map(logs.map(({ bytes }) => [bytes.opening.at(-1), 0]));
  for (const { bytes } of logs) {
    for (const checksum of bytes.opening) {
      const count = counts.get(checksum);
      if (count !== undefined) counts.set(checksum, count + 1);
    }
  }
  return logs.filter(({ bytes }) => bytes.opening.some((checksum) => (counts.get(checksum) ?? 0) > 1));
}

/** The longest first, and among equals the one that looks most like what the server wrote. */
function sortByPreference(logs: LogRecord[]): LogRecord[] {
  const faults = ({ name, bytes }: LogRecord): number[] => [
    -bytes.length,
    Number(bytes.packed),
    // The site of its rows may come from that folder alone.
    Number(!findSiteFolder(name)),
    name.match(/copy|backup|\b(bak|old)\b/gi)?.length ?? 0,
    Number(!/\d{6}/.test(basename(name))),
    name.length,
  ];
  return logs
    .map((log) => ({ log, faults: faults(log) }))
    .sort((a, b) => a.faults.reduce((order, fault, index) => order || fault - b.faults[index], 0))
    .map(({ log }) => log);
}

/** The lengths at which each log has to be compared. */
export function lengthsToCompare(groups: Suspects[]): Map<LogRecord, Set<number>> {
  const wanted = new Map<LogRecord, Set<number>>();
  for (const { logs, maybeCopies } of groups) {
    for (const length of new Set(maybeCopies.map(({ bytes }) => bytes.length))) {
      for (const log of logs)
        if (log.bytes.length >= length) wanted.set(log, (wanted.get(log) ?? new Set<number>()).add(length));
    }
  }
  return wanted;
}

/** Maps each copy to its original by their digests. The first log that matches counts as the original. */
export function matchOriginals(groups: Suspects[]): Map<LogRecord, LogRecord> {
  const originals = new Map<LogRecord, LogRecord>();
  for (const { logs, maybeCopies } of groups) {
    for (const log of maybeCopies) {
      const { length, digests } = log.bytes;
      const first = digests[length] && logs.find(({ bytes }) => bytes.digests[length] === digests[length]);
      if (first && first !== log) originals.set(log, first);
    }
  }
  return originals;
}
