import type { LeftOut } from '../../common/protocol/catalog';
import type { FileRecord, LogRecord } from '../cache/records';
import { savedAmong } from '../cache/savedFiles';
import { isOnlyExport } from '../formats/text/exportMark';
import type { Candidate, Discovery } from '../sources/discover';
import { isNamedLikeLog } from '../sources/fileNames';
import { REASONS, beginsAsExport } from '../sources/reasons';

/** Which of the logs that were read count, and what the user is told about the rest. */
export interface Selection {
  /** Maps each log to the path of its file. */
  logs: Map<LogRecord, string>;
  leftOut: LeftOut[];
  warnings: string[];
}

export async function selectLogs(
  found: Discovery,
  records: Map<Candidate, FileRecord>,
  cacheRoot: string,
): Promise<Selection> {
  const selection: Selection = { logs: new Map(), leftOut: [...found.leftOut], warnings: [] };
  const { logs, leftOut, warnings } = selection;
  const saved = await savedLogs(records, cacheRoot);
  const isExport = (log: LogRecord): boolean => saved.has(log) || showsAsExport(log);
  const isOriginal = (log: LogRecord): boolean => !('tables' in log.detection) && !isExport(log);
  const hasOriginals = [...records.values()].some((record) => record.logs.some(isOriginal));
  for (const file of found.candidates) {
    const record = records.get(file) as FileRecord;
    leftOut.push(...record.leftOut);
    if (record.logs.length === 0 && record.leftOut.length === 0) leftOut.push(...explainNotALog(file));
    for (const log of record.logs) {
      if (hasOriginals && !file.named && isExport(log)) leftOut.push({ file: log.name, reason: REASONS.export });
      else logs.set(log, file.path);
    }
  }
  for (const log of logs.keys()) {
    if ('exportMark' in log.detection && log.detection.exportMark && !isExport(log) && logs.size > 1)
      warnings.push(beginsAsExport(log.name));
  }
  return selection;
}

/** CSV and JSON exports have no room for a mark, so the cache remembers which ones IIS Log saved. */
async function savedLogs(records: Map<Candidate, FileRecord>, cacheRoot: string): Promise<Set<LogRecord>> {
  const unmarked = [...records].filter(([, { logs }]) => logs.length === 1 && logs[0].detection.format !== 'text');
  const saved = await savedAmong(
    cacheRoot,
    unmarked.map(([{ path }, { size }]) => ({ path, size })),
  );
  return new Set(unmarked.flatMap(([{ path }, { logs }]) => (saved.has(path) ? logs : [])));
}

function showsAsExport({ detection, chunks }: LogRecord): boolean {
  if ('tables' in detection) return false;
  return detection.isQueryResult || isOnlyExport(detection.exportMark, chunks, chunks.at(-1)?.end.state);
}

function explainNotALog({ name, named, stats }: Candidate): LeftOut[] {
  if (!named && (stats.size === 0 || !isNamedLikeLog(name))) return [];
  const reason = stats.size === 0 ? REASONS.empty : REASONS.noLog;
  return [{ file: name, reason }];
}
