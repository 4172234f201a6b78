import { createHash } from 'node:crypto';
import { basename, join } from 'node:path';
import type { Catalog, LeftOut, LogFile, Source } from '../../common/protocol/catalog';
import type { Cache } from '../cache/cache';
import { type FileRecord, type LogRecord, type Segment } from '../cache/records';
import { type Profile, noLines } from '../formats/rows';
import { type Shape, mergeShapes, restoreShape } from '../formats/telemetry/shape';
import { isOnlyExport } from '../formats/text/exportMark';
import type { Candidate, Discovery } from '../sources/discover';
import { isNamedLikeLog } from '../sources/fileNames';
import { REASONS, beginsAsExport } from '../sources/reasons';

export interface LiveSegment extends Segment {
  path: string;
  /** The parts that belong to the dataset, in order. The rest are of other files or of older content. */
  live: number[];
}

export interface StoredTable {
  segments: LiveSegment[];
  /** Columns that logs name, or that telemetry requests fill. */
  columns: Set<string>;
  /** The top-level fields of telemetry records. */
  shapes: Map<string, Shape>;
}

/** The rows of a set of files, as they lie in the cache. */
export interface Dataset {
  catalog: Catalog;
  tables: Map<string, StoredTable>;
  /** By the name in the `file` column. */
  logs: Map<string, { path: string; record: LogRecord }>;
  /** How much of the plain files this load had to read. */
  bytesRead: number;
}

/** Shorter logs are equal in size by chance. */
const MIN_COPY_LINES = 50;

export function buildDataset(
  found: Discovery,
  records: Map<Candidate, FileRecord>,
  cache: Cache,
  bytesRead: number,
): Dataset {
  const builder = new DatasetBuilder(cache);
  const leftOut = [...found.leftOut];
  const warnings: string[] = [];
  const hasOriginals = [...records.values()].some((record) => record.logs.some((log) => !isExport(log)));
  for (const file of found.candidates) {
    const record = records.get(file) as FileRecord;
    leftOut.push(...record.leftOut);
    if (record.logs.length === 0 && record.leftOut.length === 0) leftOut.push(...whyNoLog(file));
    for (const log of record.logs) {
      if (hasOriginals && !file.named && isExport(log)) {
        leftOut.push({ file: log.name, reason: REASONS.export });
        continue;
      }
      if (log.detection.exportMark && !isExport(log) && records.size > 1) warnings.push(beginsAsExport(log.name));
      if (builder.add(file.path, log).sources.length === 0)
        leftOut.push({ file: log.name, reason: REASONS.noRequests });
    }
  }
  return builder.finish(leftOut, warnings, bytesRead);
}

function isExport({ detection, stretches }: LogRecord): boolean {
  return isOnlyExport(detection.exportMark, stretches.at(-1)?.end ?? { line: 0, state: {} });
}

function whyNoLog({ name, named, stats }: Candidate): LeftOut[] {
  if (!named && (stats.size === 0 || !isNamedLikeLog(name))) return [];
  const reason = stats.size === 0 ? REASONS.empty : REASONS.noLog;
  return [{ file: name, reason }];
}

class DatasetBuilder {
  private readonly files: LogFile[] = [];
  private readonly logs: Dataset['logs'] = new Map();
  private readonly tables = new Map<string, StoredTable>();
  private readonly segments = new Map<string, LiveSegment>();
  private readonly profiles = new Map<string, Profile>();
  private readonly logged = new Map<Source, Set<string>>();

  constructor(private readonly cache: Cache) {}

  add(path: string, record: LogRecord): LogFile {
    const file: LogFile = { file: record.name, sources: [], producers: [], notices: [], ...noLines() };
    // The header of a stretch without entries says nothing new, unless the log has no entry at all.
    const telling = record.stretches.filter((stretch) => stretch.entries > 0);
    for (const stretch of telling.length > 0 ? telling : record.stretches.slice(-1)) {
      const { tables, producers, notices, timeTakenUnit } = this.profile(stretch.profile);
      addMissing(
        file.sources,
        tables.map((table) => table.source),
      );
      addMissing(file.producers, producers);
      addMissing(file.notices, notices);
      file.timeTakenUnit = timeTakenUnit ?? file.timeTakenUnit;
    }
    for (const stretch of record.stretches) {
      file.lines += stretch.lines;
      file.directives += stretch.directives;
      file.blanks += stretch.blanks;
      file.entries += stretch.entries;
      file.malformed += stretch.malformed;
      for (const [segment, part] of stretch.parts) this.segment(segment).live.push(part);
    }
    // Without one line that says what it is, a log's malformed lines must still be counted somewhere.
    if (file.producers.length === 0) file.sources.push(record.detection.source);
    this.files.push(file);
    this.logs.set(record.name, { path, record });
    return file;
  }

  finish(leftOut: LeftOut[], warnings: string[], bytesRead: number): Dataset {
    const { files, tables, logs } = this;
    const version = createHash('sha1').update(JSON.stringify([files.length, leftOut]));
    for (const [name, segment] of this.segments) version.update(`${name} ${segment.live.sort((a, b) => a - b).join()}`);
    const logged = Object.fromEntries([...this.logged].map(([source, columns]) => [source, [...columns]]));
    return {
      catalog: {
        version: version.digest('hex'),
        files,
        leftOut,
        logged,
        warnings: [...warnings, ...copyWarnings(logs)],
      },
      tables,
      logs,
      bytesRead,
    };
  }

  private table(name: string): StoredTable {
    const table = this.tables.get(name) ?? { segments: [], columns: new Set(), shapes: new Map() };
    this.tables.set(name, table);
    return table;
  }

  private segment(name: string): LiveSegment {
    let segment = this.segments.get(name);
    if (!segment) {
      segment = { ...this.cache.segment(name), path: join(this.cache.folder, name), live: [] };
      this.segments.set(name, segment);
      this.table(segment.table).segments.push(segment);
    }
    return segment;
  }

  private profile(text: string): Profile {
    const known = this.profiles.get(text);
    if (known) return known;
    const profile = JSON.parse(text) as Profile;
    this.profiles.set(text, profile);
    for (const { table: name, source, columns, shapes } of profile.tables) {
      const table = this.table(name);
      for (const column of columns) table.columns.add(column);
      for (const [field, shape] of shapes)
        table.shapes.set(field, mergeShapes(table.shapes.get(field) ?? 'null', restoreShape(shape)));
      if (name === 'requests') this.logged.set(source, new Set([...(this.logged.get(source) ?? []), ...columns]));
    }
    return profile;
  }
}

/** A log kept beside its archive would double its figures. The servers of a farm share names, but not sizes. */
function copyWarnings(logs: Dataset['logs']): string[] {
  const seen = new Map<string, string>();
  const copies: [string, string][] = [];
  for (const [name, { record }] of logs) {
    const { offset = 0, line = 0 } = record.stretches.at(-1)?.end ?? {};
    const key = `${basename(name).replace(/\.gz$/i, '')} ${offset} ${line}`;
    const twin = seen.get(key);
    if (twin && line >= MIN_COPY_LINES && record.detection.source === 'logs') copies.push([name, twin]);
    else seen.set(key, name);
  }
  if (copies.length === 0) return [];
  const more = copies.length > 1 ? ` So do ${copies.length - 1} more pairs.` : '';
  return [`${copies[0].join(' and ')} look like copies of one log, and both are counted.${more}`];
}

function addMissing<T>(list: T[], items: T[]): void {
  for (const item of items) if (!list.includes(item)) list.push(item);
}
