import { randomBytes } from 'node:crypto';
import { statSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { Failure, causeOf } from '../../common/failure';
import type { Catalog } from '../../common/protocol/catalog';
import { renamePatiently } from '../cache/rename';
import { DiskFile } from '../sources/diskFile';
import { membersOf } from '../sources/logStream';

/** Has `write` fill a draft beside `path`, which then takes its place whole or not at all. Never replaces a log. */
export async function writeSafely(
  path: string,
  catalog: Catalog,
  write: (draft: string) => Promise<void>,
): Promise<void> {
  const target = resolve(path);
  const draft = join(dirname(target), `.${basename(target)}.${randomBytes(4).toString('hex')}.tmp`);
  try {
    await refuseLogs(target, catalog);
    await write(draft);
    renamePatiently(draft, target);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).syscall) throw new Failure(`Cannot write ${target}: ${causeOf(error)}.`);
    throw error;
  } finally {
    await rm(draft, { force: true }).catch(() => undefined);
  }
}

/** Judged by content too, so that no link, other spelling or log outside the scope gets past. */
async function refuseLogs(target: string, catalog: Catalog): Promise<void> {
  const stats = statSync(target, { throwIfNoEntry: false });
  if (!stats) return;
  if (!stats.isFile()) throw new Failure(`Cannot write ${target}: it is not a regular file.`);
  const isTarget = ({ file }: { file: string }): boolean => {
    try {
      const other = statSync(file);
      return other.ino === stats.ino && other.dev === stats.dev && other.size === stats.size;
    } catch {
      return false;
    }
  };
  const content = await contentOf(target, stats.size);
  if (content === 'log' || catalog.files.some(isTarget) || (content === 'other' && catalog.leftOut.some(isTarget))) {
    throw new Failure(`${target} is a log or an input of this report, and is never overwritten. Choose another name.`);
  }
}

async function contentOf(path: string, size: number): Promise<'log' | 'export' | 'other'> {
  const file = new DiskFile(path, size);
  try {
    for await (const member of membersOf(file, '', {})) {
      const { detection } = await member.open();
      if (detection) return detection.isExport ? 'export' : 'log';
    }
    return 'other';
  } catch {
    // A damaged archive may be all that is left of a log.
    return 'log';
  } finally {
    file.close();
  }
}
