import { describeError } from '../../../common/failure';
import type { Work } from '../../../common/protocol/catalog';
import { formatBytes } from '../../../common/units';
import type { Cache } from '../../cache/cache';
import type { FileRecord, LogRecord } from '../../cache/records';
import type { ReadOptions } from '../../formats/options';
import type { Candidate } from '../../sources/discover';
import type { Selection } from '../selection';
import { lengthsToCompare, matchOriginals, suspectsAmong } from './suspects';

/** More frequent messages would change too fast to read. */
const PROGRESS_EVERY_BYTES = 32 * 1024 * 1024;

/**
 * Takes out of `selection` each log whose bytes equal another's or are its beginning. Only logs that start alike are
 * read for that, and the cache keeps what was learnt. Returns how many bytes it read.
 */
export async function leaveOutCopies(
  selection: Selection,
  records: Map<Candidate, FileRecord>,
  cache: Cache,
  options: ReadOptions,
  work: Work,
): Promise<number> {
  const suspects = suspectsAmong([...selection.logs.keys()]);
  const wanted = lengthsToCompare(suspects);
  for (const [log, lengths] of wanted)
    if ([...lengths].every((length) => log.bytes.digests[length])) wanted.delete(log);

  let [bytesRead, bytesShown] = [0, 0];
  const onBytes = (count: number): void => {
    work.signal?.throwIfAborted();
    if ((bytesRead += count) < bytesShown + PROGRESS_EVERY_BYTES) return;
    bytesShown = bytesRead;
    work.progress?.({ message: `Comparing logs that may be copies: ${formatBytes(bytesRead)}` });
  };
  for (const [file, record] of records) {
    if (!record.logs.some((log) => wanted.has(log))) continue;
    try {
      // Loaded on demand: a run that finds everything in the cache opens no log.
      await (await import('./digests')).addDigests(file, record, wanted, options, onBytes);
      cache.set(file.path, { ...record, used: Date.now() });
    } catch (error) {
      work.signal?.throwIfAborted();
      selection.warnings.push(
        `${file.name} could not be compared (${describeError(error)}), so a copy may be counted twice.`,
      );
    }
  }

  const originals = matchOriginals(suspects);
  for (const log of selection.logs.keys()) {
    const original = originals.get(log);
    if (!original) continue;
    selection.logs.delete(log);
    selection.leftOut.push({ file: log.name, reason: reasonFor(log, original) });
  }
  return bytesRead;
}

function reasonFor(copy: LogRecord, original: LogRecord): string {
  const part = copy.bytes.length < original.bytes.length ? 'the beginning of ' : '';
  return `it is a copy of ${part}${original.name}; --count-copies or the setting iisLog.countCopies counts it too`;
}
