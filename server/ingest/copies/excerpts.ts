import { createHash } from 'node:crypto';
import { basename } from 'node:path';
import { describeError } from '../../../common/failure';
import type { Work } from '../../../common/protocol/catalog';
import type { Cache } from '../../cache/cache';
import type { FileRecord, LogRecord } from '../../cache/records';
import { FORMATS } from '../../formats';
import type { ReadOptions } from '../../formats/options';
import type { Candidate } from '../../sources/discover';
import { REASONS } from '../../sources/reasons';
import type { Selection } from '../selection';
import type { ExcerptSearch } from './excerptSearch';

/** Each entry of a suspect is held in memory as a hash, and a search reads the other logs, so both are limited. */
const MAX_SUSPECT_BYTES = 256 * 1024 * 1024;
const MAX_SUSPECTS = 20;
/** With more names than this that differ only in their digits, the files are a series that a program wrote. */
const MAX_SIMILAR_NAMES = 3;
export const AZURE_NAME = /^PT1H\.json|\.blob(\.gz)?$/i;
/** How the names that we offer for exported lines begin. */
const OFFERED_NAME = /^(errors|requests\.)/i;

/** A log in a format that has no room for the export mark. */
export interface UnmarkedLog {
  file: Candidate;
  log: LogRecord;
  kind: 'csv' | 'json';
  /** The hours in which it has Application Insights requests. It is empty for other content. */
  hours: Set<number>;
}

/**
 * Takes out of `selection` each CSV or JSON log whose entries all stand in the other logs, byte for byte. This
 * recognises an export that the cache does not remember, such as one from another machine.
 */
export async function leaveOutExcerpts(
  selection: Selection,
  records: Map<Candidate, FileRecord>,
  cache: Cache,
  options: ReadOptions,
  work: Work,
): Promise<void> {
  const unmarked = listUnmarked(selection, records);
  const findOthers = (suspect: UnmarkedLog): UnmarkedLog[] =>
    unmarked.filter((other) => selection.logs.has(other.log) && mayHoldLinesOf(other, suspect));
  const suspects = pickSuspects(unmarked);
  let search: ExcerptSearch | undefined;
  for (const suspect of suspects) {
    const { file, log } = suspect;
    const others = findOthers(suspect);
    const otherBytes = others.reduce((sum, other) => sum + other.log.bytes.length, 0);
    if (others.length === 0) continue;
    // The result holds while the other logs only grow.
    const identity = [records.get(file)?.fingerprint, others.map((other) => [other.log.name, other.log.bytes.opening])];
    const against = createHash('sha1').update(JSON.stringify(identity)).digest('base64');
    try {
      if (log.excerpt?.against !== against || log.excerpt.otherBytes > otherBytes) {
        // Loaded on demand: a run that finds everything in the cache opens no log.
        search ??= new (await import('./excerptSearch')).ExcerptSearch(suspects, options, work);
        log.excerpt = { against, otherBytes, isExcerpt: await search.isExcerpt(suspect, others) };
        cache.set(file.path, { ...(records.get(file) as FileRecord), used: Date.now() });
      }
    } catch (error) {
      work.signal?.throwIfAborted();
      selection.warnings.push(
        `${log.name} could not be compared (${describeError(error)}), so exported lines may be counted twice.`,
      );
      continue;
    }
    if (!log.excerpt.isExcerpt) continue;
    selection.logs.delete(log);
    selection.leftOut.push({ file: log.name, reason: REASONS.export });
  }
}

function listUnmarked({ logs }: Selection, records: Map<Candidate, FileRecord>): UnmarkedLog[] {
  return [...records].flatMap(([file, record]) =>
    record.logs.flatMap((log) => {
      const kind = 'tables' in log.detection ? undefined : FORMATS[log.detection.format].exportsAs;
      if (!logs.has(log) || (kind !== 'csv' && kind !== 'json')) return [];
      const hours = new Set(log.chunks.flatMap((chunk) => Object.values(chunk.hours ?? {}).flat()));
      return { file, log, kind, hours };
    }),
  );
}

function mayHoldLinesOf(other: UnmarkedLog, suspect: UnmarkedLog): boolean {
  if (other === suspect || other.kind !== suspect.kind) return false;
  return suspect.hours.size === 0 || [...other.hours].some((hour) => suspect.hours.has(hour));
}

/** The likeliest exports come first, so that of two logs that hold each other's lines the original is kept. */
function pickSuspects(unmarked: UnmarkedLog[]): UnmarkedLog[] {
  const shapeOf = ({ log }: UnmarkedLog): string => basename(log.name).replace(/\d+/g, '0');
  const similar = new Map<string, number>();
  for (const shape of unmarked.map(shapeOf)) similar.set(shape, (similar.get(shape) ?? 0) + 1);
  const hasOfferedName = ({ log }: UnmarkedLog): boolean => OFFERED_NAME.test(basename(log.name));
  const isNamedByPerson = (one: UnmarkedLog): boolean =>
    hasOfferedName(one) ||
    (!AZURE_NAME.test(basename(one.log.name)) && (similar.get(shapeOf(one)) ?? 0) <= MAX_SIMILAR_NAMES);
  return unmarked
    .filter((one) => !one.file.named && one.log.bytes.length <= MAX_SUSPECT_BYTES && isNamedByPerson(one))
    .filter(({ log }) => log.chunks.every(({ malformed }) => malformed === 0))
    .sort(
      (a, b) => Number(hasOfferedName(b)) - Number(hasOfferedName(a)) || b.file.stats.mtimeMs - a.file.stats.mtimeMs,
    )
    .slice(0, MAX_SUSPECTS);
}
