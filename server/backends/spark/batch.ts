import type { Work } from '../../../common/protocol/catalog';
import { sum } from '../../../common/statistics';
import { formatBytes } from '../../../common/units';
import type { ReadOptions } from '../../formats/options';
import type { Layout } from '../../formats/text/layout';
import { isNamedLikeLog, findSiteFolder } from '../../sources/fileNames';
import { REASONS } from '../../sources/reasons';
import { StaleFailure } from '../backend';
import type { Cluster } from './cluster';
import { type DescribedLog, countTelemetry, countText } from './counts';
import { FileLines } from './fileLines';
import type { ClusterFile } from './files';
import { type OutlinedFile, buildOutline } from './outline';
import { telemetryRowsSql } from './parsing/telemetry';
import { type Section, loggedColumns, w3cRowsSql } from './parsing/w3c';
import { surveyFiles } from './survey';
import type { SparkWork } from './transport';

/** Files that were read together, and the tables on the cluster that hold their rows. */
export interface Batch {
  /** The stamp of every file by name, including the files that were left out. */
  stamps: Map<string, string>;
  logs: Map<string, DescribedLog>;
  leftOut: Map<string, string>;
  lines: FileLines;
  text?: { table: string; columns: string[] };
  telemetry?: { table: string };
  /** The views to drop when the batch is discarded. */
  views: string[];
}

const ARCHIVE = /\.(zip|7z|rar|tar|tgz|bz2|xz|zst|lz4|snappy|deflate)$/i;
/** Small files share a partition up to this size. Otherwise every report would start one task per file. */
const PARTITION_BYTES = 32 * 1024 * 1024;

/** Reads files in two passes: one for their headers and line counts, and one that parses them into cached rows. */
export async function readBatch(
  cluster: Cluster,
  files: ClusterFile[],
  options: ReadOptions,
  work: Work,
): Promise<Batch> {
  const size = formatBytes(sum(files, (file) => file.size));
  const step = (message: string, from: number, to: number): SparkWork => {
    const onProgress = (done: number): void =>
      work.progress?.({ message: `${message} on Spark: ${size}`, fraction: from + done * (to - from) });
    onProgress(0);
    return { signal: work.signal, onProgress };
  };
  const views: string[] = [];
  try {
    const leftOut = new Map<string, string>(
      files.flatMap(({ name }) =>
        ARCHIVE.test(name) ? [[name, 'Spark reads plain and .gz files only'] as const] : [],
      ),
    );
    const readable = files.filter(({ name }) => !leftOut.has(name));
    const lines = new FileLines(cluster, views);
    const outlined: OutlinedFile[] = [];
    for (const [file, survey] of await surveyFiles(cluster, lines, readable, step('Finding headers', 0, 0.2))) {
      const outline = typeof survey === 'string' ? survey : buildOutline(survey, options);
      if (typeof outline !== 'string') outlined.push({ file, outline });
      else if (outline !== REASONS.noLog || file.named || isNamedLikeLog(file.name)) leftOut.set(file.name, outline);
    }

    const batch: Batch = {
      stamps: new Map(files.map(({ name, stamp }) => [name, stamp])),
      logs: new Map(),
      leftOut,
      lines,
      views,
    };
    const cache = async (logs: OutlinedFile[], rows: (lines: string) => string): Promise<string> => {
      const sql = rows(
        await lines.sql(
          logs.map(({ file }) => file),
          work,
        ),
      );
      const table = await cluster.cache(`SELECT /*+ COALESCE(${countPartitions(logs)}) */ * FROM (${sql})`, work);
      views.push(table);
      return table;
    };
    const [text, telemetry] = ['text', 'telemetry'].map((format) =>
      outlined.filter(({ outline }) => outline.format === format),
    );
    const middle = 0.2 + (0.8 * text.length) / (outlined.length || 1);
    const described: DescribedLog[] = [];
    if (text.length > 0) {
      const { sections, layouts } = buildSections(text);
      const table = await cache(text, (sql) => w3cRowsSql(sql, sections, layouts, options));
      batch.text = { table, columns: loggedColumns(layouts) };
      for (const log of await countText(cluster, table, text, layouts, step('Reading logs', 0.2, middle)))
        described.push(log);
    }
    if (telemetry.length > 0) {
      const splits = telemetry.flatMap(({ file, outline }) =>
        outline.splits.map((split) => ({ ...split, uri: file.uri, file: file.name, open: outline.open })),
      );
      batch.telemetry = { table: await cache(telemetry, (sql) => telemetryRowsSql(sql, splits, options)) };
      for (const log of await countTelemetry(
        cluster,
        batch.telemetry.table,
        telemetry,
        step('Reading telemetry', middle, 1),
      ))
        described.push(log);
    }
    for (const log of described) {
      if (!log.isWhole) throw new StaleFailure(`${log.file.name} changed while Spark read it. Please try again.`);
      batch.logs.set(log.file.name, log);
    }
    return batch;
  } catch (error) {
    await cluster.drop(views);
    throw error;
  }
}

function countPartitions(logs: OutlinedFile[]): number {
  const ofLargeFiles = sum(logs, ({ outline }) => (outline.splits.length > 1 ? outline.splits.length : 0));
  const unpacked = ({ file, outline }: OutlinedFile): number =>
    outline.splits.length > 1 ? 0 : file.size * (file.name.endsWith('.gz') ? 10 : 1);
  return ofLargeFiles + Math.ceil(sum(logs, unpacked) / PARTITION_BYTES) || 1;
}

/** Cuts each run at split boundaries, and merges neighbours that differ only in the line number of their header. */
function buildSections(logs: OutlinedFile[]): { sections: Section[]; layouts: Layout[] } {
  const layouts: Layout[] = [];
  const numbers = new Map<string, number>();
  const internLayout = (layout: Layout): number => {
    const key = JSON.stringify(layout);
    if (!numbers.has(key)) numbers.set(key, layouts.push(layout) - 1);
    return numbers.get(key) as number;
  };
  const sections: Section[] = [];
  for (const { file, outline } of logs) {
    const { runs, splits, lines, open } = outline;
    const shared = { uri: file.uri, file: file.name, folder: findSiteFolder(file.name), open };
    for (const [index, run] of runs.entries()) {
      const layout = internLayout(run.layout);
      const headers = run.state.fieldsLine === undefined ? [] : [run.state.fieldsLine];
      const end = (runs[index + 1]?.from ?? lines + 1) - 1;
      for (const { start, before, count } of splits) {
        const [from, to] = [Math.max(run.from, before + 1), Math.min(end, before + count)];
        if (from > to) continue;
        const last = sections.at(-1);
        if (last?.uri !== file.uri || last.start !== start || last.layout !== layout)
          sections.push({ ...shared, start, before, from, to, layout, headers: [...headers] });
        else {
          last.to = to;
          last.headers.push(...headers);
        }
      }
    }
  }
  return { sections, layouts };
}
