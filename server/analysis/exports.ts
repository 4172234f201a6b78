import { createWriteStream } from 'node:fs';
import { open, writeFile } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import { Failure } from '../../common/failure';
import type { EngineParams, ResultSet } from '../../common/protocol/analysis';
import type { Catalog, Work } from '../../common/protocol/catalog';
import type { Filter } from '../../common/protocol/filter';
import { TEXT_FORMATS } from '../output/formats';
import { LinesFile } from '../output/linesFile';
import { writeSafely } from '../output/safeWrite';
import { type ReportContext, chosenSources, requestSources } from '../reports/context';
import { fromEntries } from '../reports/where';
import type { Analysis } from './analysis';
import { Masker } from './masker';
import { sortedSql, withQuery } from './queries';

function save(
  analysis: Analysis,
  catalog: Catalog,
  path: string,
  write: (draft: string) => Promise<void>,
): Promise<void> {
  return writeSafely(path, { ...catalog, cacheRoot: analysis.settings.cacheRoot }, write);
}

/** Writes the lines of the filtered requests, under their headers, as a log. Only `mask` changes them. */
export async function exportLines(
  analysis: Analysis,
  { filter, path, mask }: EngineParams<'exportLines'>,
  work: Work,
): Promise<{ lines: number }> {
  // The line numbers of an earlier load may be those of a log that has been rewritten since.
  await analysis.load(work);
  return analysis.use(work, async (context) => {
    const sources = chosenSources(context.catalog, filter).filter((source) =>
      requestSources(context.catalog).includes(source),
    );
    if (sources.includes('logs') && sources.length > 1)
      throw new Failure(
        "Web server logs cannot share one file with telemetry or a proxy's records. Export one source at a time.",
      );
    const masker = mask ? await Masker.create(context) : undefined;
    let count = 0;
    await save(analysis, context.catalog, path, async (draft) => {
      const output = await open(draft, 'wx');
      try {
        const written = new LinesFile(
          output,
          masker && ((found) => masker.maskLine(found, analysis.settings.read.codePage)),
        );
        for await (const [file, lines] of linesByFile(context, filter))
          await analysis.backend.visitLines(file, lines, (found) => written.add(found, file), work.signal);
        count = written.entries;
        if (count === 0 && sources.includes('logs')) await written.addBareHeader();
        await written.finish();
      } finally {
        await output.close();
      }
    });
    return { lines: count };
  });
}

async function* linesByFile(context: ReportContext, filter: Filter): AsyncGenerator<[string, number[]]> {
  let current: [string, number[]] | undefined;
  for await (const { rows } of context.run(
    `SELECT DISTINCT file, line ${fromEntries(context, filter)} ORDER BY 1, 2`,
  )) {
    for (const [file, line] of rows as [string, number][]) {
      if (current && current[0] !== file) yield current;
      if (current?.[0] !== file) current = [file, []];
      current[1].push(line);
    }
  }
  if (current) yield current;
}

export function exportTable(
  analysis: Analysis,
  { table, format, path }: EngineParams<'exportTable'>,
  work: Work,
): Promise<void> {
  const write = (fill: (draft: string) => Promise<void>): Promise<void> =>
    analysis.use(work, ({ catalog }) => save(analysis, catalog, path, fill));
  const writeText = (sets: AsyncIterable<ResultSet> | ResultSet[]): Promise<void> =>
    write((draft) =>
      pipeline(TEXT_FORMATS[format === 'csv' ? 'csv' : 'json'](sets), createWriteStream(draft, { flags: 'wx' })),
    );
  if (!('sql' in table)) {
    if (format === 'parquet') throw new Failure('Only the result of a query can be saved as Parquet.');
    return writeText([table]);
  }
  const { backend } = analysis;
  return withQuery(analysis, table.sql, work, (query) => {
    const sql = table.sort ? sortedSql(backend.dialect, query, table.sort) : query;
    return format === 'parquet'
      ? write((draft) => backend.writeParquet(sql, draft, work.signal))
      : writeText(backend.run(sql, work.signal));
  });
}

export function exportBytes(
  analysis: Analysis,
  { base64, path }: EngineParams<'exportBytes'>,
  work: Work,
): Promise<void> {
  return analysis.use(work, ({ catalog }) =>
    save(analysis, catalog, path, (draft) => writeFile(draft, base64, { encoding: 'base64', flag: 'wx' })),
  );
}
