import { basename } from 'node:path';
import type { LogFile } from '../../../common/protocol/catalog';
import { groupBy } from '../../../common/statistics';
import { counted } from '../../../common/units';
import { PART_COLUMN } from '../../cache/records';
import { STANDARD_COLUMNS, TELEMETRY_COLUMNS } from '../../formats/fields';
import { IIS_TABLE, W3CIISLOG } from '../../formats/producers';
import { type Profile, SITE_COLUMN, jsonColumn } from '../../formats/rows';
import { DUCKDB_DIALECT } from '../../sql/dialect';
import type { Dataset, LiveSegment } from '../dataset';
import { AZURE_NAME } from './excerpts';

/** Finds the requests that several exports share, because their periods overlap. It compares values, and not bytes. */

/** Two requests are the same if they agree in all of these that their exports have. */
const COMPARED_COLUMNS = ['timestamp', 'producer', SITE_COLUMN, ...Object.keys(STANDARD_COLUMNS), ...TELEMETRY_COLUMNS];
const ID_COLUMNS = ['id', 'itemId', '_ItemId', 'trackingReference', 'transactionId'].map(jsonColumn);
/** With neither ids nor milliseconds, two servers can log equal requests. Only exports of one server share nearly all. */
const MIN_SHARE_REPEATED = 0.9;
/** Fewer equal requests than this share are chance, and not worth a warning. */
const MIN_SHARE_DOUBTFUL = 0.3;
/** More requests than this are compared only if a sample shows that it is worth the time. */
const MAX_COMPARED_AT_ONCE = 100_000;

const { text, name: quoted } = DUCKDB_DIALECT;

export interface SegmentReader {
  /** The SQL that reads a segment's file. */
  from(segment: LiveSegment): string;
  rows<Row>(sql: string): Promise<Row[]>;
}

interface Export extends LogFile {
  format: string;
  columns: Set<string>;
  parts: [segment: string, part: number][];
}

interface Period {
  file: string;
  first_ms: number;
  last_ms: number;
}

/** What one segment holds of one export. `inside` counts its requests within the periods of the exports before it. */
interface Comparison {
  file: string;
  segment: string;
  original: string | null;
  repeated: number[] | null;
  is_certain: boolean;
  inside: number;
  repeated_inside: number;
}

/** Remembers the result, so that a load that finds nothing new asks nothing. */
export class Overlaps {
  private known?: { version: string; repeated: Comparison[]; warnings: string[] };

  /** Sets `repeated` in the segments of `dataset`, and says so in its warnings. */
  async mark(dataset: Dataset, reader: SegmentReader): Promise<void> {
    const segments = dataset.tables.get('requests')?.segments ?? [];
    const { version, warnings } = dataset.catalog;
    if (this.known?.version !== version) {
      const comparisons: Comparison[] = [];
      for (const exports of groupBy(listExports(dataset), ({ sources }) => sources.join()).values())
        if (exports.length > 1) comparisons.push(...(await compare(exports, segments, reader)));
      this.known = { version, ...judge(comparisons) };
    }
    for (const [path, found] of groupBy(this.known.repeated, ({ segment }) => segment)) {
      const segment = segments.find((one) => one.path === path) as LiveSegment;
      segment.repeated = found.flatMap(({ repeated }) => repeated ?? []).sort((a, b) => a - b);
    }
    warnings.push(...this.known.warnings);
  }
}

/** The rows of a segment, read by `from`, that no other export has. */
export function withoutRepeatsSql(from: string, repeated: number[] | undefined): string {
  if (!repeated?.length) return from;
  const [first, last] = [repeated[0], repeated[repeated.length - 1]];
  const bits = Buffer.alloc(last - first + 1, '0');
  for (const row of repeated) bits.write('1', row - first);
  const isRepeated =
    bits.length === repeated.length
      ? 'true'
      : `get_bit(CAST('${bits.toString()}' AS BIT), CAST(file_row_number - ${first} AS INTEGER)) = 1`;
  return `(SELECT * FROM ${from} WHERE NOT CASE WHEN file_row_number BETWEEN ${first} AND ${last} THEN ${isRepeated} ELSE false END)`;
}

/** The files that a person saved, the largest first. What a server or Azure writes holds each request once. */
function listExports({ catalog, logs }: Dataset): Export[] {
  return catalog.files
    .flatMap((file) => {
      const { detection, chunks } = logs.get(file.file)?.record ?? {};
      if (!detection || !chunks || 'tables' in detection || AZURE_NAME.test(basename(file.file))) return [];
      const isExport =
        detection.exportMark !== undefined ||
        file.sources.some((source) => source !== 'logs' && source !== 'exchange') ||
        file.producers.some((name) => name === IIS_TABLE.name || name === W3CIISLOG.name);
      if (!isExport) return [];
      const columns = [...new Set(chunks.map(({ profile }) => profile))]
        .flatMap((profile) => (JSON.parse(profile) as Profile).tables.filter(({ table }) => table === 'requests'))
        .flatMap(({ columns, shapes }) => [...columns, ...shapes.map(([field]) => jsonColumn(field))]);
      if (columns.length === 0) return [];
      const parts = chunks.flatMap((chunk) => chunk.parts);
      return {
        ...file,
        format: detection.format,
        columns: new Set(['timestamp', 'producer', SITE_COLUMN, ...columns]),
        parts,
      };
    })
    .sort((a, b) => b.entries - a.entries);
}

/** The rows of these exports, with a `request` that is a hash of `columns`. */
function rowsSql(exports: Export[], segments: LiveSegment[], reader: SegmentReader, columns: string[] = []): string {
  const parts = groupBy(
    exports.flatMap((one) => one.parts),
    ([segment]) => segment,
  );
  const selects = segments.flatMap((segment) => {
    const own = parts.get(basename(segment.path))?.map(([, part]) => part);
    if (!own || !segment.columns.includes('timestamp')) return [];
    const values = columns.map((column) =>
      segment.columns.includes(column) ? `CAST(${quoted(column)} AS VARCHAR)` : 'NULL',
    );
    return `SELECT ${text(segment.path)} AS segment, file_row_number AS place, file, epoch_ms(timestamp) AS at_ms,
  hash(CAST([${values.join(', ')}] AS VARCHAR[])) AS request
FROM ${reader.from(segment)} WHERE ${PART_COLUMN} IN (${own.join(', ')}) AND timestamp IS NOT NULL`;
  });
  return selects.join('\nUNION ALL ');
}

async function compare(all: Export[], segments: LiveSegment[], reader: SegmentReader): Promise<Comparison[]> {
  const allRows = rowsSql(all, segments, reader);
  if (!allRows) return [];
  const periods = keepOverlapping(
    await reader.rows<Period>(
      `SELECT file, min(at_ms) AS first_ms, max(at_ms) AS last_ms FROM (${allRows}) GROUP BY 1`,
    ),
  );
  const exports = all.filter(({ file }) => periods.has(file));
  const isShared = (column: string): boolean => exports.every(({ columns }) => columns.has(column));
  const hasIds = ID_COLUMNS.some(isShared);
  if (exports.length === 0 || !(hasIds || isShared('cs_uri_stem'))) return [];
  // Without ids every field counts, but only within one format: CSV and JSON spell the same value differently.
  const isOneFormat = exports.every(({ format }) => format === exports[0].format);
  const further = !hasIds && isOneFormat ? exports[0].columns : ID_COLUMNS;
  const rows = rowsSql(exports, segments, reader, [...new Set([...COMPARED_COLUMNS, ...further])].filter(isShared));

  if (exports.reduce((sum, { entries }) => sum + entries, 0) > MAX_COMPARED_AT_ONCE) {
    // Where two exports overlap, one has the first or the last request of the other.
    const ends = [...periods.values()].flatMap(({ first_ms, last_ms }) => [first_ms, last_ms]);
    const sample = `SELECT 1 FROM (${rows}) WHERE at_ms IN (${ends.join(', ')}) GROUP BY request HAVING min(file) <> max(file) LIMIT 1`;
    if ((await reader.rows(sample)).length === 0) return [];
  }

  const ranked = exports.map(({ file }, rank) => {
    const { first_ms, last_ms } = periods.get(file) as Period;
    return `(${text(file)}, ${rank}, ${first_ms}, ${last_ms})`;
  });
  // Equal requests within one export are different requests, so the second is only matched with another's second.
  return reader.rows<Comparison>(`WITH exports(file, rank, first_ms, last_ms) AS (VALUES ${ranked.join(', ')}),
numbered AS (
  SELECT segment, place, at_ms, request, rank, row_number() OVER (PARTITION BY request, rank ORDER BY segment, place) AS occurrence
  FROM (${rows}) JOIN exports USING (file)
), compared AS (
  SELECT *, nullif(min(rank) OVER (PARTITION BY request, occurrence), rank) AS original,
    EXISTS (FROM exports WHERE exports.rank < numbered.rank AND at_ms > first_ms AND at_ms < last_ms) AS is_inside
  FROM numbered
), counted AS (
  SELECT rank, segment, min(original) AS original, list(place) FILTER (WHERE original IS NOT NULL) AS repeated,
    ${hasIds} OR bool_or(original IS NOT NULL AND at_ms % 1000 <> 0) AS is_certain,
    count(*) FILTER (WHERE is_inside) AS inside, count(original) FILTER (WHERE is_inside) AS repeated_inside
  FROM compared GROUP BY 1, 2
)
SELECT own.file, segment, other.file AS original, repeated, is_certain, inside, repeated_inside
FROM counted JOIN exports AS own USING (rank) LEFT JOIN exports AS other ON other.rank = counted.original
ORDER BY own.rank`);
}

/** The periods that overlap another, by file. */
function keepOverlapping(periods: Period[]): Map<string, Period> {
  const overlapping = new Map<string, Period>();
  let longest: Period | undefined;
  for (const period of periods.sort((a, b) => a.first_ms - b.first_ms)) {
    if (longest && period.first_ms <= longest.last_ms) overlapping.set(period.file, period).set(longest.file, longest);
    if (!longest || period.last_ms > longest.last_ms) longest = period;
  }
  return overlapping;
}

function judge(comparisons: Comparison[]): { repeated: Comparison[]; warnings: string[] } {
  const [repeated, warnings]: [Comparison[], string[]] = [[], []];
  for (const [file, own] of groupBy(comparisons, (comparison) => comparison.file)) {
    const total = (count: (one: Comparison) => number): number => own.reduce((sum, one) => sum + count(one), 0);
    const original = own.find((one) => one.original !== null)?.original;
    if (!original) continue;
    const [inside, repeatedInside] = [total((one) => one.inside), total((one) => one.repeated_inside)];
    const requests = counted(
      total((one) => one.repeated?.length ?? 0),
      'request',
    );
    if (own.some((one) => one.is_certain) || repeatedInside >= MIN_SHARE_REPEATED * inside) {
      repeated.push(...own);
      warnings.push(
        `${file} overlaps ${original}, so it repeats ${requests}. Each is counted once; --count-copies or the setting iisLog.countCopies counts the repeats too.`,
      );
    } else if (repeatedInside >= MIN_SHARE_DOUBTFUL * inside)
      warnings.push(
        `${file} seems to repeat ${requests} of ${original}, but others in the same period differ, so all are counted. If both come from one server, export them again as one file.`,
      );
  }
  return { repeated, warnings };
}
