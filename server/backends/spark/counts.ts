import type { LineCounts, LogFile, Source } from '../../../common/protocol/catalog';
import { groupBy } from '../../../common/statistics';
import { IIS_FTP } from '../../formats/producers';
import type { ExportedHours } from '../../formats/rows';
import { TELEMETRY_PRODUCERS } from '../../formats/telemetry/records';
import { type Layout, filledColumns } from '../../formats/text/layout';
import type { Cluster } from './cluster';
import type { OutlinedFile } from './outline';
import { nonNullListSql } from './parsing/sql';
import { REQUEST_COLUMNS } from './parsing/telemetryRequests';
import type { SparkWork } from './transport';

/** A log with a summary of its parsed rows. The query that computes it also fills the cache. */
export interface DescribedLog extends OutlinedFile {
  summary: LogFile;
  /** The columns of `requests` that it fills. */
  logged: [Source, string[]][];
  hours?: ExportedHours[];
  /** Whether the second pass saw all the lines that the first pass counted. */
  isWhole: boolean;
}

const distinct = <T>(items: T[]): T[] => [...new Set(items)];

/** Groups each file's rows by `keys`, and returns the groups in the order of their first lines. */
async function groupsByFile<Group>(
  cluster: Cluster,
  table: string,
  keys: string,
  figures: string,
  work: SparkWork,
): Promise<Map<string, Group[]>> {
  const sql = `SELECT file, ${keys}, ${figures}, min(line) AS first FROM ${table} GROUP BY file, ${keys}`;
  const rows = await cluster.rows<Group & { file: string; first: number }>(sql, work);
  rows.sort((a, b) => a.first - b.first);
  return groupBy(rows, ({ file }) => file);
}

export async function countText(
  cluster: Cluster,
  table: string,
  logs: OutlinedFile[],
  layouts: Layout[],
  work: SparkWork,
): Promise<DescribedLog[]> {
  type Group = { layout: number; producer: string; is_entry: boolean; count: number };
  const all = await groupsByFile<Group>(cluster, table, 'layout, producer, is_entry', 'count(*) AS count', work);
  return logs.map(({ file, outline }) => {
    const groups = all.get(file.name) ?? [];
    const counts: LineCounts = { ...outline.settled, lines: outline.lines };
    for (const { is_entry, count } of groups) counts[is_entry ? 'entries' : 'malformed'] += count;
    const used = groups.flatMap(({ is_entry, layout, producer }) =>
      is_entry ? { ...layouts[layout], ...(producer === IIS_FTP.id && { producer: IIS_FTP }) } : [],
    );
    // A log with a header and no entry yet is still a log.
    if (used.length === 0 && outline.layout) used.push(outline.layout);
    const ofRequests = used.filter((layout) => layout.isRequestLog);
    const summary: LogFile = {
      file: file.name,
      sources: ofRequests.length > 0 || used.length === 0 ? ['logs'] : [],
      producers: distinct(used.map((layout) => layout.producer.name)),
      timeTakenUnit: ofRequests.findLast((layout) => layout.duration >= 0)?.unit,
      notices: distinct(used.flatMap((layout) => layout.notices)),
      ...counts,
    };
    const isWhole = counts.directives + counts.blanks + counts.entries + counts.malformed === counts.lines;
    const logged = ofRequests.map((layout): [Source, string[]] => ['logs', filledColumns(layout)]);
    return { file, outline, summary, logged, isWhole };
  });
}

export async function countTelemetry(
  cluster: Cluster,
  table: string,
  logs: OutlinedFile[],
  work: SparkWork,
): Promise<DescribedLog[]> {
  interface Group {
    kind: keyof LineCounts;
    table_name: string;
    source: Source;
    producer: keyof typeof TELEMETRY_PRODUCERS;
    count: number;
    last: number;
    filled: string[];
    hours: number[];
  }
  const filled = Object.keys(REQUEST_COLUMNS).map((column) => `IF(count(${column}) > 0, '${column}', NULL)`);
  const figures = `count(*) AS count, max(line) AS last,
  collect_set(CAST(floor(unix_seconds(timestamp) / 3600) AS INT)) AS hours,
  ${nonNullListSql(["'timestamp'", "IF(max(weight) > 1, 'weight', NULL)", ...filled])} AS filled`;
  const all = await groupsByFile<Group>(cluster, table, 'kind, table_name, source, producer', figures, work);
  return logs.map(({ file, outline }) => {
    const groups = all.get(file.name) ?? [];
    const counts: LineCounts = { ...outline.settled, lines: outline.lines };
    for (const { kind, count } of groups) counts[kind] += count;
    const entries = groups.filter(({ kind }) => kind === 'entries');
    const summary: LogFile = {
      file: file.name,
      sources: entries.length > 0 ? distinct(entries.map(({ source }) => source)) : ['telemetry'],
      producers: distinct(entries.map(({ producer }) => TELEMETRY_PRODUCERS[producer])),
      notices: [],
      ...counts,
    };
    const logged = entries
      .filter((group) => group.table_name === 'requests')
      .map((group): [Source, string[]] => [group.source, group.filled]);
    const hours = entries
      .filter((group) => group.table_name === 'requests' && group.source === 'telemetry')
      .map((group) => ({ [group.producer]: group.hours }));
    return { file, outline, summary, logged, hours, isWhole: groups.some(({ last }) => last === outline.lines) };
  });
}
