import type { LeftOut } from '../../common/protocol/catalog';
import type { FileRecord, LogRecord } from '../cache/records';
import { savedAmong } from '../cache/savedFiles';
import type { Profile } from '../formats/rows';
import { isOnlyExport } from '../formats/text/exportMark';
import type { Candidate, Discovery } from '../sources/discover';
import { isNamedLikeLog } from '../sources/fileNames';
import { type ServiceLog, findOtherServices } from '../sources/otherServices';
import { REASONS, beginsAsExport } from '../sources/reasons';

/** Which of the logs that were read count, and what the user is told about the rest. */
export interface Selection {
  /** Maps each log to the path of its file. */
  logs: Map<LogRecord, string>;
  leftOut: LeftOut[];
  /** Files that neither are logs nor are named like one. A workspace has many, so only the list of files shows them. */
  passedOver: LeftOut[];
  warnings: string[];
}

export async function selectLogs(
  found: Discovery,
  records: Map<Candidate, FileRecord>,
  cacheRoot: string,
): Promise<Selection> {
  const selection: Selection = { logs: new Map(), leftOut: [...found.leftOut], passedOver: [], warnings: [] };
  const { logs, leftOut, passedOver, warnings } = selection;
  const saved = await savedLogs(records, cacheRoot);
  const isExport = (log: LogRecord): boolean => saved.has(log) || showsAsExport(log);
  const isOriginal = (log: LogRecord): boolean => !('tables' in log.detection) && !isExport(log);
  const hasOriginals = [...records.values()].some((record) => record.logs.some(isOriginal));
  for (const file of found.candidates) {
    const record = records.get(file) as FileRecord;
    for (const unread of listUnread(file, record)) (isWorthMention(unread, file) ? leftOut : passedOver).push(unread);
    for (const log of record.logs) {
      if (hasOriginals && !file.named && isExport(log)) leftOut.push({ file: log.name, reason: REASONS.export });
      else logs.set(log, file.path);
    }
  }
  const otherServices = findOtherServices(describeLogs(logs.keys()));
  warnings.push(...otherServices.warnings);
  for (const log of logs.keys()) {
    const reason = otherServices.reasons.get(log.name);
    if (!reason) continue;
    logs.delete(log);
    leftOut.push({ file: log.name, reason });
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

/** A file or archive that gave neither a log nor a specific reason is not a log. */
function listUnread({ name, stats }: Candidate, { logs, leftOut }: FileRecord): LeftOut[] {
  if (logs.length > 0 || leftOut.some((unread) => isWorthMention(unread))) return leftOut;
  return [{ file: name, reason: stats.size === 0 ? REASONS.empty : REASONS.noLog }, ...leftOut];
}

function isWorthMention({ file, reason }: LeftOut, candidate?: Candidate): boolean {
  if (candidate?.named && candidate.name === file) return true;
  return reason === REASONS.noLog ? isNamedLikeLog(file) : reason !== REASONS.empty;
}

/** Thousands of logs may share one profile, which is then parsed once. */
function describeLogs(logs: Iterable<LogRecord>): ServiceLog[] {
  const known = new Map<string, string[]>();
  const listProducers = (profile: string): string[] => {
    if (!known.has(profile)) {
      const { tables, producers } = JSON.parse(profile) as Profile;
      known.set(profile, tables.some(({ table }) => table === 'requests') ? producers : []);
    }
    return known.get(profile) as string[];
  };
  return Array.from(logs, ({ name, chunks }) => ({
    file: name,
    producers: chunks.flatMap(({ entries, profile }) => (entries > 0 ? listProducers(profile) : [])),
  }));
}
