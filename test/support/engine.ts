import path from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Settings } from '../../common/protocol/analysis';
import { rowObjects } from '../../common/resultSet';
import type { Analysis } from '../../server/analysis/analysis';
import { openAnalysis } from '../../server/analysis/open';
import { withQuery } from '../../server/analysis/queries';
import { parseEngineSettings } from '../../server/analysis/settings';
import { LABELS } from '../../server/sql/labels';
import { IS_QUICK_RUN } from './trials';
import { type Contents, ROOT, workspace } from './workspace';

export const EVERYTHING = { conditions: [] };
export const HALF_HOUR = 1_800_000;

/** Runs a statement as a user's: it is vetted, and runs in the query process. */
export function userSqlOn(analysis: Analysis, text: string, signal?: AbortSignal): Promise<any[]> {
  return withQuery(analysis, text, { signal }, async (sql) => {
    const rows = [];
    for await (const set of analysis.backend.run(sql, signal)) rows.push(...rowObjects(set));
    return rows;
  });
}

/** Reads what was loaded. A quick run asks the reports' database, because a query process takes long to start. */
export function sqlOn(analysis: Analysis, text: string): Promise<any[]> {
  if (!IS_QUICK_RUN) return userSqlOn(analysis, text);
  return analysis.useForQueries({}, async ({ deriveFor, rows }) => {
    if (/SELECT \*/.test(text)) await deriveFor(LABELS.join(' '));
    return rows(text);
  });
}

/** Runs `use` on the real engine, as one run of the program would. */
export async function analyse<T>(
  paths: string[],
  cacheRoot: string,
  use: (analysis: Analysis) => Promise<T>,
  { maskSecrets, ...settings }: Settings & { maskSecrets?: boolean } = {},
) {
  const script = pathToFileURL(path.join(ROOT, 'dist/reader.mjs'));
  const analysis = await openAnalysis(
    { paths },
    { ...(await parseEngineSettings(settings, { script })), cacheRoot, maskSecrets },
  );
  try {
    return await use(analysis);
  } finally {
    await analysis.close();
  }
}

export function analyseFiles<T>(contents: Contents, use: (analysis: Analysis) => Promise<T>, settings: Settings = {}) {
  const { folder, cache } = workspace(contents);
  return analyse([folder], cache, use, settings);
}

/** Some columns of every request, as arrays in the order of the lines. */
export async function columnsOf(content: string | Buffer, columns: string, settings: Settings = {}) {
  const sql = `SELECT ${columns} FROM requests ORDER BY file, line`;
  return (await analyseFiles({ 'a.log': content }, (analysis) => sqlOn(analysis, sql), settings)).map(Object.values);
}
