import { createReadStream, createWriteStream, mkdirSync, statSync } from 'node:fs';
import { copyFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { Failure, describeError } from '../../../common/failure';
import { baseName } from '../../../common/fileNames';
import { LIMITS } from '../../../common/limits';
import { detect } from '../../formats/detect';
import { linesAsUtf8 } from '../../formats/encoding';
import { whyUnread } from '../../formats/unread';
import { type Surroundings, writeSafely } from '../../output/safeWrite';
import type { Run } from '../run';
import { type Layout, type Row, formatRows } from './layouts';

/** The values of `-fileMode`, from 0. */
export const FILE_MODES = ['append', 'replace', 'keep'] as const;

export interface Target {
  /** Each `*` is filled from the next leading column. */
  path: string;
  mode: (typeof FILE_MODES)[number];
  /** Whether lines that are appended get a heading too. */
  repeatsHeaders: boolean;
}

/** Whether a file is a report and not a log. Scripts replace such a file each night, even one from Log Parser. */
async function isPlainReport(path: string, { analysis }: Run): Promise<boolean> {
  if (!/\.(csv|tsv|txt)$/i.test(path) || /[._-]log\b/i.test(baseName(path))) return false;
  const bytes = await buffer(createReadStream(path, { end: LIMITS.sniffBytes - 1 }));
  const [head, { read }] = [linesAsUtf8(bytes), analysis.settings];
  return !bytes.includes(0) && !detect(head, read) && !(/\.txt$/i.test(path) && whyUnread(head, read));
}

async function writeFile(
  run: Run,
  target: Target,
  layout: Layout,
  sets: AsyncIterable<Row[]>,
  mayReplace: Surroundings['mayReplace'],
): Promise<void> {
  const { path, mode, repeatsHeaders } = target;
  const size = statSync(path, { throwIfNoEntry: false })?.size;
  if (size !== undefined && mode === 'keep') return;
  const appends = Boolean(size) && mode === 'append';
  await writeSafely(path, { ...run.catalog, cacheRoot: run.analysis.settings.cacheRoot, mayReplace }, async (draft) => {
    if (appends) await copyFile(path, draft);
    const headers = layout.headers && (!appends || repeatsHeaders);
    await pipeline(formatRows({ ...layout, headers }, sets), createWriteStream(draft, { flags: appends ? 'a' : 'wx' }));
  });
}

/** If the path has stars, the rows arrive sorted by their leading columns, which are safe to use in file names. */
export async function writeTarget(run: Run, target: Target, layout: Layout, sets: AsyncIterable<Row[]>): Promise<void> {
  const pieces = target.path.split('*');
  const stars = pieces.length - 1;
  if (stars === 0) return writeFile(run, target, layout, sets, (path) => isPlainReport(path, run));

  const buildPath = (row: Row): string =>
    pieces.map((piece, index) => piece + (index < stars ? row[index] : '')).join('');
  const source = sets[Symbol.asyncIterator]();
  let waiting: Row[] = [];
  const nextPath = async (): Promise<string | undefined> => {
    for (let next; waiting.length === 0 && !(next = await source.next()).done;) waiting = next.value;
    return waiting.length > 0 ? buildPath(waiting[0]) : undefined;
  };
  async function* rowsFor(path: string): AsyncGenerator<Row[]> {
    while ((await nextPath()) === path) {
      const end = waiting.findIndex((row) => buildPath(row) !== path);
      yield waiting.splice(0, end < 0 ? waiting.length : end).map((row) => row.slice(stars));
    }
  }
  for (let path; (path = await nextPath());) {
    try {
      mkdirSync(dirname(path), { recursive: true });
    } catch (error) {
      throw new Failure(`Cannot write ${path}: ${describeError(error)}.`);
    }
    // These file names are made of log text, so only our own exports may be replaced.
    await writeFile(
      run,
      { ...target, path },
      { ...layout, columns: layout.columns.slice(stars) },
      rowsFor(path),
      undefined,
    );
    for await (const kept of rowsFor(path)) void kept;
  }
}
