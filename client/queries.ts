import * as vscode from 'vscode';
import { isLogParser } from '../common/logParserText';
import { printable } from '../common/plainText';
import type { Target } from '../common/protocol/panel';
import { SQL_LANGUAGE, type StatementAddress } from '../common/protocol/queryEditor';
import { type Statement, splitStatements, statementAt } from '../common/statements';
import type { Panel } from './panel/panel';
import { command, withProgress } from './progress';
import type { Scopes } from './scopes';
import type { Server } from './server';
import { openQuery } from './workspace';

const NEW_QUERY = `-- Ctrl+Enter runs the statement at the cursor. "IIS Log: Show Schema" lists the tables.
-- You can paste Log Parser queries and command lines as they are.
SELECT cs_uri_stem, sum(weight) AS hits
FROM requests
GROUP BY 1
ORDER BY hits DESC
LIMIT 25`;

type Origin = StatementAddress | vscode.Uri | undefined;

/** Finds the statement to run: the one a CodeLens names, the selection, or the one at the cursor. */
function statementFrom(origin: Origin): Statement & { document: vscode.TextDocument } {
  if (origin && 'index' in origin) {
    const document = vscode.workspace.textDocuments.find((open) => open.uri.toString() === origin.uri);
    const statement = splitStatements(document?.getText() ?? '')[origin.index];
    if (!document || !statement) throw new Error('There is no statement to run.');
    return { ...statement, document };
  }
  const editor = vscode.window.activeTextEditor;
  if (!editor) throw new Error('Open a query first, with IIS Log: New Query.');
  const { document, selection } = editor;
  if (!selection.isEmpty)
    return { sql: document.getText(selection), offset: document.offsetAt(selection.start), document };
  const statement = statementAt(document.getText(), document.offsetAt(selection.active));
  if (!statement) throw new Error('There is no statement to run.');
  return { ...statement, document };
}

export function queryCommands(server: Server, scopes: Scopes, panel: Panel): vscode.Disposable[] {
  const target = (): Target => panel.choose().target;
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

  /** Replaces a Log Parser query with our SQL, and puts any notices above it as comments. */
  async function convertQuery(origin: Origin): Promise<void> {
    const { sql: given, offset: from, document } = statementFrom(origin);
    const [statement, another] = splitStatements(given);
    if (!statement || another || !isLogParser(statement.sql))
      throw new Error('Put the cursor in a Log Parser query first.');
    const [{ version }, text, start] = [document, statement.sql, from + statement.offset];
    const scope = await scopes.of(target());
    const { sql, notices } = await withProgress('IIS Log', (options) =>
      server.call('convertQuery', scope, { text }, options),
    );
    if (document.version !== version)
      throw new Error('The query changed while it was being converted. Convert it again.');
    const isEnded = /^\s*;/.test(document.getText().slice(start + text.length));
    const lines = [...notices.map((notice) => `-- ${printable(notice)}`), isEnded ? sql : `${sql};`];
    const edit = new vscode.WorkspaceEdit();
    edit.replace(
      document.uri,
      new vscode.Range(document.positionAt(start), document.positionAt(start + text.length)),
      lines.join('\n'),
    );
    await vscode.workspace.applyEdit(edit);
  }

  return [
    command('newQuery', () => openQuery(NEW_QUERY, panel.beside)),
    command('runQuery', (origin: Origin) => run(statementFrom(origin).sql)),
    command('convertQuery', convertQuery),
    command('pickQuery', pickQuery),
    command('showSchema', () =>
      panel.show(
        { target: target(), view: 'schema' },
        vscode.window.activeTextEditor?.document.languageId === SQL_LANGUAGE,
      ),
    ),
  ];
}
