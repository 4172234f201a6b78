import { randomBytes } from 'node:crypto';
import { type Stats, createReadStream, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { Failure, describeError } from '../../common/failure';
import type { LeftOut, LogFile } from '../../common/protocol/catalog';
import { atExit } from '../cache/atExit';
import { tryRemove } from '../cache/cacheFolder';
import { checksumOfFile } from '../cache/checksum';
import { renamePatiently } from '../cache/rename';
import { rememberSaved, wasSaved } from '../cache/savedFiles';
import { MARK_BYTES, readExportMark } from '../formats/text/exportMark';

/** The input files of the report that is being saved, and the cache that records earlier exports. */
export interface Surroundings {
  files: LogFile[];
  leftOut: LeftOut[];
  cacheRoot: string;
  /** Allows more files to be replaced, though never an input. */
  mayReplace?(path: string): Promise<boolean>;
}

/**
 * Calls `write` on a temporary file beside `path`, and then renames that, so the file is written whole or not at all.
 * It only ever replaces an empty file, or one of our own exports that has not been changed.
 */
export async function writeSafely(
  path: string,
  surroundings: Surroundings,
  write: (draft: string) => Promise<void>,
): Promise<void> {
  const target = resolve(path);
  const draft = join(dirname(target), `.${basename(target)}.${randomBytes(4).toString('hex')}.tmp`);
  const withdraw = atExit(() => tryRemove(draft));
  try {
    await checkReplaceable(target, surroundings);
    await write(draft);
    const checksum = await checksumOfFile(draft);
    // Check again, because writing may have taken minutes.
    await checkReplaceable(target, surroundings);
    renamePatiently(draft, target);
    rememberSaved(surroundings.cacheRoot, target, checksum, statSync(target).size);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).syscall) throw new Failure(`Cannot write ${target}: ${describeError(error)}.`);
    throw error;
  } finally {
    tryRemove(draft);
    withdraw();
  }
}

async function checkReplaceable(target: string, surroundings: Surroundings): Promise<void> {
  const { files, leftOut, cacheRoot, mayReplace } = surroundings;
  const stats = statSync(target, { throwIfNoEntry: false });
  if (!stats) return;
  const refusal = (why: string): Failure =>
    new Failure(`Cannot write ${target}: ${why}, so it is never overwritten. Choose another name.`);
  if (!stats.isFile()) throw refusal('it is not a regular file');
  // An empty file among the inputs is a log that has yet to be written.
  const inputs = stats.size === 0 ? leftOut : files;
  if (inputs.some(({ file }) => isSameFile(file, stats))) throw refusal('it is an input of this report');
  const isGiven = leftOut.some(({ file }) => isSameFile(file, stats));
  if (stats.size > 0 && !(await isOwnExport(target, cacheRoot)) && (isGiven || !(await mayReplace?.(target))))
    throw refusal('it exists, and is not recognised as an unchanged export of IIS Log');
}

/** Compares file identities, so that a link or another spelling of the path is recognised too. */
function isSameFile(path: string, stats: Stats): boolean {
  try {
    const other = statSync(path);
    return other.ino === stats.ino && other.dev === stats.dev && other.size === stats.size;
  } catch {
    return false;
  }
}

/** This checks the raw bytes on disk, so a compressed export does not count as ours. */
async function isOwnExport(path: string, cacheRoot: string): Promise<boolean> {
  const head = await buffer(createReadStream(path, { end: MARK_BYTES - 1 }));
  const mark = readExportMark(head);
  if (mark?.checksum) return mark.checksum === (await checksumOfFile(path, MARK_BYTES));
  // Loaded on demand, as it needs the parser.
  if (mark) return (await import('./firstReleaseExport')).isFirstReleaseExport(path);
  return wasSaved(cacheRoot, path, await checksumOfFile(path));
}
