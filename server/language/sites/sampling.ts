import { statSync } from 'node:fs';
import { basename } from 'node:path';
import type { Source } from '../../../common/protocol/catalog';
import type { ReadOptions } from '../../formats/options';
import { DiskFile } from '../../sources/diskFile';
import { isNamedLikeLog, isNamedLikeRecords, isNeverLog } from '../../sources/fileNames';
import { listMembers } from '../../sources/logStream';

/** Files whose names differ only in digits come from one program, so it is enough to try a few. */
const MAX_TRIED_PER_SERIES = 3;
/** The limit for one folder or archive. It bounds the cost of thousands of data files. */
const MAX_TRIED = 50;

/** How many more files a search may open that turn out not to be logs. */
export interface Budget {
  misses: number;
}

export interface FoundLog {
  file: string;
  source: Source;
}

const isSkipped = (name: string): boolean => isNeverLog(name) && !isNamedLikeRecords(name);

/** Finds one log among a folder's files by content. Once the budget is spent, it tries only log-like names. */
export async function anyLogAmong(
  files: string[],
  options: ReadOptions,
  budget: Budget,
): Promise<FoundLog | undefined> {
  const likeliestFirst = files
    .filter((file) => !isSkipped(file))
    .sort((a, b) => Number(isNamedLikeLog(b)) - Number(isNamedLikeLog(a)));
  const triedBySeries = new Map<string, number>();
  let tried = 0;
  for (const file of likeliestFirst) {
    if (budget.misses <= 0 && !isNamedLikeLog(file)) break;
    const series = basename(file).replace(/\d+/g, '0');
    const count = triedBySeries.get(series) ?? 0;
    if (count === MAX_TRIED_PER_SERIES) continue;
    try {
      const stats = statSync(file);
      if (!stats.isFile() || stats.size === 0) continue;
      const source = await detectSource(file, stats.size, options);
      if (source) return { file, source };
    } catch {
      // Skip the file. A report on the folder will say that it cannot be read.
    }
    budget.misses--;
    triedBySeries.set(series, count + 1);
    if (++tried === MAX_TRIED) break;
  }
  return undefined;
}

async function detectSource(path: string, size: number, options: ReadOptions): Promise<Source | undefined> {
  const file = new DiskFile(path, size);
  let tried = 0;
  try {
    for await (const member of listMembers(file, path, options)) {
      if (isSkipped(member.name)) continue;
      const stream = await member.open().catch(() => undefined);
      // An event log is worth a report by itself, but a trace or a configuration is not.
      if (stream?.records?.format === 'eventXml' || stream?.records?.format === 'evtx') return 'logs';
      if (stream?.detection || ++tried === MAX_TRIED) return stream?.detection?.source;
    }
    return undefined;
  } finally {
    file.close();
  }
}
