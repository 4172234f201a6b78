import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { type Catalog, type LeftOut, type LogFile, type Source, hasRows } from '../../common/protocol/catalog';
import type { Cache } from '../cache/cache';
import { type FileRecord, type LogRecord, type Segment } from '../cache/records';
import { type Profile, noLines } from '../formats/rows';
import { type Shape, mergeShapes, restoreShape } from '../formats/telemetry/shape';
import { limitVariety } from '../formats/variety';
import type { Candidate } from '../sources/discover';
import { wasReplaced } from '../sources/fileVersion';
import { REASONS } from '../sources/reasons';
import { sameHoursWarnings, tableBesideLogsWarnings } from './copies/sameHours';
import type { Selection } from './selection';

export interface LiveSegment extends Segment {
  path: string;
  /** The parts that belong to the dataset, in order. The other parts hold other files or older content. */
  live: number[];
  /** The columns in which a scan found nothing to mask. A masked view masks all others. */
  harmless?: string[];
  /** The rows that an overlapping export also has, by their number in the segment. The views leave them out. */
  repeated?: number[];
}

export interface StoredTable {
  segments: LiveSegment[];
  /** Columns that logs name, or that telemetry requests fill. */
  columns: Set<string>;
  /** The top-level fields of telemetry records. */
  shapes: Map<string, Shape>;
  /** Whether its view hides secrets. */
  masked?: boolean;
}

/** The rows of a set of files, as they are stored in the cache. */
export interface Dataset {
  catalog: Catalog;
  tables: Map<string, StoredTable>;
  /** By the name in the `file` column. */
  logs: Map<string, { path: string; record: LogRecord }>;
  /** The bytes that this load read: from uncompressed files to parse them, and from any log to detect copies. */
  bytesRead: number;
  /** Whether a log has since been rotated or rewritten, so that its line numbers point at other lines. */
  wasReplaced(name: string): boolean;
}

export function buildDataset(
  { logs, leftOut, passedOver, warnings }: Selection,
  records: Map<Candidate, FileRecord>,
  cache: Cache,
  bytesRead: number,
): Dataset {
  const builder = new DatasetBuilder(cache);
  const files = [...logs].map(([log, path]) => builder.add(path, log));
  const ofNoRequests = files.filter((file) => !hasRows(file));
  const hours = [...logs.keys()].flatMap((log) => log.chunks.map((chunk) => chunk.hours ?? {}));
  const dataset = builder.finish(
    [...leftOut, ...ofNoRequests.map(({ file }) => ({ file, reason: REASONS.noRequests }))],
    [...warnings, ...sameHoursWarnings(hours), ...tableBesideLogsWarnings(files)],
    bytesRead,
  );
  const versions = new Map([...records].map(([{ path, stats }, { fingerprint }]) => [path, { stats, fingerprint }]));
  return {
    ...dataset,
    catalog: { ...dataset.catalog, passedOver },
    wasReplaced(name) {
      const path = dataset.logs.get(name)?.path ?? '';
      const version = versions.get(path);
      return version !== undefined && wasReplaced(path, version.stats, version.fingerprint);
    },
  };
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
    // The header of a chunk without entries says nothing new, unless the log has no entry at all.
    const withEntries = record.chunks.filter((chunk) => chunk.entries > 0);
    for (const chunk of withEntries.length > 0 ? withEntries : record.chunks.slice(-1)) {
      const { tables, producers, notices, timeTakenUnit } = this.profile(chunk.profile);
      addMissing(
        file.sources,
        tables.map((table) => table.source),
      );
      addMissing(file.producers, producers);
      addMissing(file.notices, notices);
      file.timeTakenUnit = timeTakenUnit ?? file.timeTakenUnit;
    }
    for (const chunk of record.chunks) {
      file.lines += chunk.lines;
      file.directives += chunk.directives;
      file.blanks += chunk.blanks;
      file.entries += chunk.entries;
      file.malformed += chunk.malformed;
      for (const [segment, part] of chunk.parts) this.segment(segment).live.push(part);
    }
    if ('tables' in record.detection) file.tables = record.detection.tables;
    // A log without a valid entry still needs a source, under which its malformed lines are counted.
    else if (file.producers.length === 0) file.sources.push(record.detection.source);
    this.files.push(file);
    this.logs.set(record.name, { path, record });
    return file;
  }

  finish(leftOut: LeftOut[], warnings: string[], bytesRead: number): Omit<Dataset, 'wasReplaced'> {
    const { files, tables, logs } = this;
    const version = createHash('sha1').update(JSON.stringify([files.length, leftOut]));
    for (const [name, segment] of this.segments) version.update(`${name} ${segment.live.sort((a, b) => a - b).join()}`);
    const cutbacks = limitVariety(tables);
    const isKept = (column: string): boolean => tables.get('requests')?.columns.has(column) === true;
    const logged = Object.fromEntries(
      [...this.logged].map(([source, columns]) => [source, [...columns].filter(isKept)]),
    );
    return {
      catalog: {
        version: version.digest('hex'),
        files,
        leftOut,
        logged,
        warnings: [...warnings, ...cutbacks],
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

function addMissing<T>(list: T[], items: T[]): void {
  for (const item of items) if (!list.includes(item)) list.push(item);
}
