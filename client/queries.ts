import * as vscode from 'vscode';
import type { Target } from '../common/protocol/panel';
import { SQL_LANGUAGE, type StatementAddress } from '../common/protocol/queryEditor';
import { splitStatements } from '../common/statements';
import type { Panel } from './panel/panel';
import { command, withProgress } from './progress';
import { type Scopes, targetOf } from './scopes';
import type { Server } from './server';

const NEW_QUERY = `-- Ctrl+Enter runs the statement at the cursor. "IIS Log: Show Schema" lists the tables.
SELECT cs_uri_stem, sum(weight) AS hits
FROM requests
GROUP BY 1
ORDER BY hits DESC
LIMIT 25`;

export async function openQuery(sql: string, viewColumn: vscode.ViewColumn): Promise<void> {
  const document = await vscode.workspace.openTextDocument({ language: SQL_LANGUAGE, content: `${sql}\n` });
  await vscode.window.showTextDocument(document, { viewColumn, preview: false });
}

/** The selection, or else the statement at or before the cursor. */
function statementInEditor(): string {
  const editor = vscode.window.activeTextEditor;
  if (!editor) throw new Error('Open a query first, with IIS Log: New Query.');
  const { document, selection } = editor;
  if (!selection.isEmpty) return document.getText(selection);
  const statements = splitStatements(document.getText());
  const statement = statements.findLast(({ offset }) => offset <= document.offsetAt(selection.active)) ?? statements[0];
  if (!statement) throw new Error('There is no statement to run.');
  return statement.sql;
}

function statementAt({ uri, index }: StatementAddress): string {
  const document = vscode.workspace.textDocuments.find((open) => open.uri.toString() === uri);
  const statement = splitStatements(document?.getText() ?? '')[index];
  if (!statement) throw new Error('There is no statement to run.');
  return statement.sql;
}

/** Queries are about the logs that the panel shows, or while it is closed, about the workspace. */
export function queryCommands(server: Server, scopes: Scopes, panel: Panel): vscode.Disposable[] {
  const target = (): Target => panel.target ?? targetOf();
  const run = (sql: string): void => panel.show({ target: target(), view: 'query', sql }, true);
  server.queryScope = () => scopes.of(target());

  async function pickQuery(): Promise<void> {
    const scope = await scopes.of(target());
    const queries = await withProgress('IIS Log', (options) => server.call('readyQueries', scope, {}, options));
    const items = queries.map(({ title, sql }) => ({ label: title, description: sql.replace(/\s+/g, ' '), sql }));
    const picked = await vscode.window.showQuickPick(items, { placeHolder: 'Pick a query to open and run' });
    if (!picked) return;
    await openQuery(`-- ${picked.label}\n${picked.sql}`, panel.beside);
    run(picked.sql);
  }

  return [
    command('newQuery', () => openQuery(NEW_QUERY, panel.beside)),
    command('runQuery', (from?: StatementAddress | vscode.Uri) =>
      run(from && 'index' in from ? statementAt(from) : statementInEditor()),
    ),
    command('pickQuery', pickQuery),
    command('showSchema', () =>
      panel.show(
        { target: target(), view: 'schema' },
        vscode.window.activeTextEditor?.document.languageId === SQL_LANGUAGE,
      ),
    ),
  ];
}
