import { Failure } from '../../../common/failure';
import { FORMATS } from '../../formats';
import { linesAsUtf8 } from '../../formats/encoding';
import type { FoundLine } from '../../formats/format';
import type { ReadOptions } from '../../formats/options';
import type { LineParser } from '../../formats/text/parser';
import type { Batch } from './batch';
import type { Cluster } from './cluster';
import type { OutlinedFile, Run } from './outline';

/** Each fetch runs a job over the whole file, so it takes many lines at once. */
const LINES_PER_FETCH = 50_000;

/** Yields the original bytes of the given lines, each with a parser that has just read it under the right header. */
export async function* readLines(
  cluster: Cluster,
  batch: Batch,
  log: OutlinedFile,
  lines: Iterable<number>,
  options: ReadOptions,
  signal?: AbortSignal,
): AsyncGenerator<FoundLine> {
  const { runs } = log.outline;
  const format = FORMATS[log.outline.format];
  let parser: LineParser | undefined;
  let [runsBefore, lastLine] = [0, 0];
  let lastRun: Run | undefined;
  for (const wanted of splitIntoFetches(lines)) {
    const fetched = await fetchLines(cluster, batch, log, wanted, signal);
    for (const line of wanted) {
      const bytes = fetched.get(line);
      if (!bytes) throw new Failure(`${log.file.name} has no line ${line} any more: it changed since it was read`);
      while (runs[runsBefore]?.from <= line) runsBefore++;
      const run: Run | undefined = runs[runsBefore - 1];
      if (!parser || run !== lastRun || (line !== lastLine + 1 && parser.snapshot().inHeader))
        parser = format.newParser?.(options, run?.state ?? {});
      [lastRun, lastLine] = [run, line];
      const utf8 = linesAsUtf8(bytes, options.codePage);
      parser?.parse(utf8, 0, utf8.length, line);
      yield { line, bytes, format, parser };
    }
  }
}

function* splitIntoFetches(lines: Iterable<number>): Generator<number[]> {
  const chunk: number[] = [];
  for (const line of lines) if (chunk.push(line) === LINES_PER_FETCH) yield chunk.splice(0);
  if (chunk.length > 0) yield chunk;
}

async function fetchLines(
  cluster: Cluster,
  batch: Batch,
  { file, outline }: OutlinedFile,
  wanted: number[],
  signal?: AbortSignal,
): Promise<Map<number, Buffer>> {
  const conditions = outline.splits.flatMap(({ start, before, count }) => {
    const places = wanted.filter((line) => line > before && line <= before + count).map((line) => line - before - 1);
    if (places.length === 0) return [];
    const [first, last] = [places[0], places[places.length - 1]];
    const test = last - first === places.length - 1 ? `BETWEEN ${first} AND ${last}` : `IN (${places.join('L, ')}L)`;
    return `WHEN start = ${start} AND place ${test} THEN ${before + 1} + place`;
  });
  if (conditions.length === 0) return new Map();
  const sql = `SELECT line, hex(value) AS hex
FROM (SELECT CASE ${conditions.join(' ')} END AS line, value FROM (${await batch.lines.sql([file], { signal })})) WHERE line IS NOT NULL`;
  const rows = await cluster.rows<{ line: number; hex: string }>(sql, { signal });
  return new Map(rows.map(({ line, hex }) => [line, Buffer.from(hex, 'hex')]));
}
