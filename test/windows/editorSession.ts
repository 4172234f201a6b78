import { mkdtempSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { root } from '../../scripts/project.mjs';
import { startLanguageServer } from '../lsp/client';

/** What the extension's server answers about a copy of the samples. It runs as it is on both systems. */
export async function editorSession(folder: string, saveIn: string) {
  const client = await startLanguageServer({ folder, program: path.join(root, 'dist', 'server.mjs') });
  try {
    const scope = { paths: [folder] };
    const filter = { conditions: [] };
    const log = await client.openFile(path.join(folder, 'W3SVC1', 'u_ex240302.log'));
    const query = await client.open('SELECT nope FROM requests', { languageId: 'iislog-sql' });
    const sql = 'SELECT file, count(*) AS n FROM requests GROUP BY 1 ORDER BY 1';
    const saved = mkdtempSync(path.join(saveIn, 'saved-'));
    const [lines, table] = ['errors.log', 'files.parquet'].map((name) => path.join(saved, name));
    const run = (text: string) => client.call('query', scope, { sql: text, page: {} });
    return {
      diagnostics: await client.diagnostics(log),
      tokens: await client.tokens(log, 0, 20),
      hover: await client.hover(log, 10, 30),
      folding: await client.ask('foldingRange', log),
      queryDiagnostics: await client.diagnostics(query),
      summary: await client.call('summary', scope, { filter }),
      tooLarge: await run("SELECT len(repeat('x', 900000000))").catch((error) => error.message),
      query: await run(sql),
      exported: await client.call('exportLines', scope, { filter, path: lines }),
      parquet: await client
        .call('exportTable', scope, { table: { sql }, format: 'parquet', path: table })
        .then(() => readFileSync(table, 'latin1').slice(0, 4)),
      afterClearing: await client.call('clearCache', scope, {}).then(() => run('SELECT max(c_ip) FROM requests')),
    };
  } finally {
    await client.stop();
  }
}
