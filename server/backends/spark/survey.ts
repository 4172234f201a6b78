import { Failure } from '../../../common/failure';
import { LIMITS } from '../../../common/limits';
import type { Cluster } from './cluster';
import type { FileLines } from './fileLines';
import type { ClusterFile } from './files';
import { IS_DIRECTIVE_OR_BLANK, IS_UTF8 } from './parsing/lines';
import { SparkFailure, type SparkWork } from './transport';

export interface Split {
  start: number;
  /** How many lines of the file lie before it. */
  before: number;
  count: number;
}

/** What the first pass over a file returns to this machine. */
export interface Survey {
  splits: Split[];
  lines: number;
  /** The first few lines, and every directive and blank line, in order. */
  marks: { line: number; bytes: Buffer }[];
  /** The number of the last line, when it has no line feed. */
  open?: number;
  usesCodePage: boolean;
}

interface SplitRow {
  uri: string;
  start: number;
  first: number;
  count: number;
  bytes: number;
  legacy: boolean;
  marks: { place: number; hex: string }[];
}

/** Enough lines to detect a file's format. For JSON, whose lines are long, two are enough. */
const HEAD_LINES = 12;
const MAX_MARKS_PER_SPLIT = 200_000;
const MAX_UNREADABLE = 20;

/** Counts the lines of all splits in one job. An unreadable file gets a reason instead of a survey. */
export async function surveyFiles(
  cluster: Cluster,
  lines: FileLines,
  files: ClusterFile[],
  work: SparkWork,
): Promise<Map<ClusterFile, Survey | string>> {
  const results = new Map<ClusterFile, Survey | string>();
  for (let rest = files; rest.length > 0; rest = rest.filter((file) => !results.has(file))) {
    try {
      const splits = new Map(rest.map((file) => [file.uri, [] as SplitRow[]]));
      for (const row of await cluster.rows<SplitRow>(surveySql(await lines.sql(rest, work)), work))
        splits.get(row.uri)?.push(row);
      for (const file of rest) results.set(file, buildSurvey(file, splits.get(file.uri) ?? []));
    } catch (error) {
      const unreadable =
        results.size < MAX_UNREADABLE &&
        isReadFailure(error) &&
        (fileNamedIn(error, rest) ?? (await findCorruptFile(cluster, lines, rest, work)));
      if (!unreadable) throw error;
      results.set(unreadable, 'Spark cannot read it: it is corrupt, or the cluster has no permission');
    }
  }
  return results;
}

function surveySql(lines: string): string {
  const inHead = `start = 0 AND place < IF(startswith(value, '{'), 2, ${HEAD_LINES})`;
  const mark = (limit: number): string =>
    `named_struct('place', place, 'hex', hex(substr(CAST(value AS BINARY), 1, ${limit})))`;
  const marks = `collect_list(CASE WHEN ${IS_DIRECTIVE_OR_BLANK} THEN ${mark(LIMITS.lineBytes)} WHEN ${inHead} THEN ${mark(LIMITS.sniffBytes)} END)`;
  return `SELECT uri, start, min(place) AS first, count(*) AS count, sum(octet_length(value) + 1) AS bytes,
  bool_or(NOT ${IS_UTF8}) AS legacy, slice(${marks}, 1, ${MAX_MARKS_PER_SPLIT}) AS marks
FROM (${lines})
GROUP BY uri, start`;
}

const isReadFailure = (error: unknown): error is SparkFailure =>
  error instanceof SparkFailure && error.condition === 'FAILED_READ_FILE.NO_HINT';

function fileNamedIn({ message }: SparkFailure, files: ClusterFile[]): ClusterFile | undefined {
  const path = /while reading file \w+:\/*(\S+)\.\s/.exec(message)?.[1];
  return files.find(({ uri }) => uri.replace(/^\w+:\/*/, '') === path);
}

/** Spark 3.3 does not name a file that is corrupt after its first line, so this finds it by bisection. */
async function findCorruptFile(
  cluster: Cluster,
  lines: FileLines,
  files: ClusterFile[],
  work: SparkWork,
): Promise<ClusterFile | undefined> {
  const fails = async (some: ClusterFile[]): Promise<boolean> => {
    const sql = `SELECT count(*) FROM (${await lines.sql(some, work)})`;
    return cluster.rows(sql, work).then(
      () => false,
      (error: unknown) => isReadFailure(error) || Promise.reject(error),
    );
  };
  let suspects = files.filter(({ name }) => name.endsWith('.gz'));
  while (suspects.length > 1) {
    const half = suspects.slice(0, suspects.length >> 1);
    suspects = (await fails(half)) ? half : suspects.slice(half.length);
  }
  return suspects.length > 0 && (await fails(suspects)) ? suspects[0] : undefined;
}

function buildSurvey(file: ClusterFile, rows: SplitRow[]): Survey | string {
  if (rows.some((row) => row.first !== 0))
    throw new Failure(
      'The cluster packs several files into one task, so lines cannot be numbered. Unset spark.sql.files.maxPartitionNum.',
    );
  if (rows.some((row) => row.marks.length === MAX_MARKS_PER_SPLIT))
    return 'it has too many directives and blank lines to be read on Spark';
  const survey: Survey = { splits: [], lines: 0, marks: [], usesCodePage: rows.some((row) => row.legacy) };
  for (const { start, count, marks } of rows.sort((a, b) => a.start - b.start)) {
    survey.splits.push({ start, before: survey.lines, count });
    for (const { place, hex } of marks.sort((a, b) => a.place - b.place))
      survey.marks.push({ line: survey.lines + place + 1, bytes: Buffer.from(hex, 'hex') });
    survey.lines += count;
  }
  // Each line was counted with a line feed, and Spark drops the three bytes of a byte-order mark.
  const surplus = rows.reduce((sum, row) => sum + row.bytes, 0) - file.size;
  if (surplus === 1 || surplus === -2) survey.open = survey.lines;
  return survey;
}
