import type { CodeLens, CompletionItem, Hover, Position } from 'vscode-languageserver/node';
import type { TextDocument } from 'vscode-languageserver-textdocument';
import { isLogParser } from '../../../common/logParserText';
import type { SchemaRow, Scope } from '../../../common/protocol/analysis';
import {
  CONVERT_QUERY_COMMAND,
  QUERY_SCOPE_REQUEST,
  RUN_QUERY_COMMAND,
  SQL_LANGUAGE,
  type StatementAddress,
} from '../../../common/protocol/queryEditor';
import { splitStatements } from '../../../common/statements';
import type { ServerContext } from '../serverContext';
import { completeSql } from './completion';
import { hoverSql } from './hover';

export interface SqlFeatures {
  hover(document: TextDocument, position: Position): Promise<Hover | null>;
  completion(document: TextDocument, position: Position): Promise<CompletionItem[]>;
  codeLenses(document: TextDocument): Promise<CodeLens[]>;
}

const CHECK_AFTER_MS = 300;

/** Editor support for query files. It publishes their diagnostics itself. */
export function sqlFeatures(context: ServerContext): SqlFeatures {
  const { connection, documents } = context;
  const checks = new Map<string, AbortController>();

  // Other editors do not know the request.
  const scope = async (): Promise<Scope> =>
    (await connection.sendRequest<Scope | null>(QUERY_SCOPE_REQUEST).catch(() => null)) ?? context.workspaceScope();
  const schema = async (): Promise<SchemaRow[]> => (await context.engine()).call('schema', await scope(), {}, {});
  const logged = async (): Promise<string[]> =>
    (await context.engine()).with(await scope(), (analysis) =>
      analysis.use({}, async ({ catalog }) => catalog.logged.logs ?? Object.values(catalog.logged)[0] ?? []),
    );
  const orNothing = (error: Error): never[] => (connection.console.warn(error.message), []);

  async function check(document: TextDocument, signal: AbortSignal): Promise<void> {
    const [engine, { checkQueries }] = await Promise.all([context.engine(), import('./diagnostics')]);
    const diagnostics = await engine.with(await scope(), async (analysis) => {
      // Typing on must not cancel a long first load, only the check that waits for it.
      await analysis.use({}, () => Promise.resolve());
      return checkQueries(analysis, document, signal);
    });
    if (!signal.aborted) await connection.sendDiagnostics({ uri: document.uri, diagnostics });
  }

  documents.onDidChangeContent(({ document }) => {
    if (document.languageId !== SQL_LANGUAGE) return;
    const controller = new AbortController();
    const { signal } = controller;
    checks.get(document.uri)?.abort();
    checks.set(document.uri, controller);
    const start = (): void => void check(document, signal).catch((error: Error) => signal.aborted || orNothing(error));
    setTimeout(() => signal.aborted || start(), CHECK_AFTER_MS);
  });
  documents.onDidClose(({ document: { uri } }) => {
    checks.get(uri)?.abort();
    if (checks.delete(uri)) void connection.sendDiagnostics({ uri, diagnostics: [] });
  });

  return {
    hover: async (document, position) => {
      const [text, offset] = [document.getText(), document.offsetAt(position)];
      const statement = logParserAt(text, offset);
      if (statement === undefined) return hoverSql(await schema().catch(orNothing), text, offset);
      return (await import('./logParser')).hoverLogParser(text, offset, statement, await logged().catch(orNothing));
    },
    completion: async (document, position) => {
      const [text, offset] = [document.getText(), document.offsetAt(position)];
      const statement = logParserAt(text, offset);
      if (statement === undefined) return completeSql(await schema().catch(orNothing), text, offset);
      return (await import('./logParser')).completeLogParser(
        document,
        offset,
        statement,
        await logged().catch(orNothing),
      );
    },
    codeLenses: async (document) =>
      splitStatements(document.getText()).flatMap(({ sql, offset }, index) => {
        const lens = (title: string, command: string): CodeLens => ({
          range: { start: document.positionAt(offset), end: document.positionAt(offset) },
          command: { title, command, arguments: [{ uri: document.uri, index } satisfies StatementAddress] },
        });
        return isLogParser(sql)
          ? [lens('$(play) Run as Log Parser', RUN_QUERY_COMMAND), lens('Convert to SQL', CONVERT_QUERY_COMMAND)]
          : lens('$(play) Run', RUN_QUERY_COMMAND);
      }),
  };
}

/** The statement that is being written at `offset`, if it is Log Parser's. */
function logParserAt(text: string, offset: number): string | undefined {
  const statement = splitStatements(text).findLast((candidate) => candidate.offset <= offset);
  const isOver = statement && text.slice(statement.offset + statement.sql.length, offset).includes(';');
  return statement && !isOver && isLogParser(statement.sql) ? statement.sql : undefined;
}
