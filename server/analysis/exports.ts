import { createWriteStream } from 'node:fs';
import { open, writeFile } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import { Failure } from '../../common/failure';
import type { EngineParams, ResultSet } from '../../common/protocol/analysis';
import type { Work } from '../../common/protocol/catalog';
import type { Filter } from '../../common/protocol/filter';
import type { FoundLine, Headers } from '../formats/format';
import { EXPORT_MARK } from '../formats/text/detect';
import { TEXT_FORMATS } from '../output/formats';
import { writeSafely } from '../output/safeWrite';
import { type ReportContext, chosenSources, requestSources } from '../reports/context';
import { fromRequests } from '../reports/where';
import type { Analysis } from './analysis';
import { withQuery } from './queries';

const FLUSH_BYTES = 1024 * 1024;

/** Writes the lines of the filtered requests, unchanged and under their headers, as a log. */
export function exportLines(
  analysis: Analysis,
  { filter, path }: EngineParams<'exportLines'>,
  work: Work,
): Promise<{ lines: number }> {
  return analysis.use(work, async (context) => {
    const sources = chosenSources(context.catalog, filter).filter((source) =>
      requestSources(context.catalog).includes(source),
    );
    if (sources.includes('logs') && sources.length > 1)
      throw new Failure('Logs and telemetry cannot share one file. Export one source at a time.');
    let count = 0;
    await writeSafely(path, context.catalog, async (draft) => {
      const output = await open(draft, 'wx');
      try {
        let headers: Headers | undefined;
        const pending: Buffer[] = [];
        let pendingBytes = 0;
        const flush = async (): Promise<void> => {
          await output.writeFile(Buffer.concat(pending.splice(0)));
          pendingBytes = 0;
        };
        for await (const [file, lines] of linesByFile(analysis, context, filter, work)) {
          await analysis.backend.visitLines(
            file,
            lines,
            async (found) => {
              headers ??= found.format.newHeaders?.();
              const directives = [
                ...(count === 0 && found.format.remark ? [EXPORT_MARK] : []),
                ...(headers?.before(found) ?? []),
              ];
              const lineEnd = found.bytes.at(-1) === 0x0d ? '\r\n' : '\n';
              if (directives.length > 0) pending.push(Buffer.from(directives.join(lineEnd) + lineEnd));
              checkStandsAlone(found, file);
              pending.push(Buffer.concat([found.bytes, Buffer.from('\n')]));
              pendingBytes += found.bytes.length;
              count++;
              if (pendingBytes > FLUSH_BYTES) await flush();
            },
            work.signal,
          );
        }
        if (count === 0 && sources.includes('logs'))
          pending.push(Buffer.from(`${EXPORT_MARK}\n#Version: 1.0\n#Fields: date time cs-uri-stem sc-status\n`));
        await flush();
      } finally {
        await output.close();
      }
    });
    return { lines: count };
  });
}

function checkStandsAlone({ format, bytes, line }: FoundLine, file: string): void {
  const why = format.whyNotAlone?.(bytes);
  if (!why) return;
  throw new Failure(
    `Line ${line} of ${file} ${why}, so it cannot be exported by itself. Export the requests as JSON or CSV instead.`,
  );
}

async function* linesByFile(
  analysis: Analysis,
  context: ReportContext,
  filter: Filter,
  work: Work,
): AsyncGenerator<[string, number[]]> {
  let current: [string, number[]] | undefined;
  for await (const { rows } of analysis.backend.run(
    `SELECT DISTINCT file, line ${fromRequests(context, filter)} ORDER BY 1, 2`,
    work.signal,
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
    analysis.use(work, ({ catalog }) => writeSafely(path, catalog, fill));
  const writeText = (sets: AsyncIterable<ResultSet> | ResultSet[]): Promise<void> =>
    write((draft) =>
      pipeline(TEXT_FORMATS[format === 'csv' ? 'csv' : 'json'](sets), createWriteStream(draft, { flags: 'wx' })),
    );
  if (!('sql' in table)) {
    if (format === 'parquet') throw new Failure('Only the result of a query can be saved as Parquet.');
    return writeText([table]);
  }
  const { backend } = analysis;
  return withQuery(analysis, table.sql, work, (sql) =>
    format === 'parquet'
      ? write((draft) => backend.writeParquet(sql, draft, work.signal))
      : writeText(backend.run(sql, work.signal)),
  );
}

export function exportBytes(
  analysis: Analysis,
  { base64, path }: EngineParams<'exportBytes'>,
  work: Work,
): Promise<void> {
  return analysis.use(work, ({ catalog }) =>
    writeSafely(path, catalog, (draft) => writeFile(draft, base64, { encoding: 'base64', flag: 'wx' })),
  );
}
