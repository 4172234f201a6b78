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
import { splitStatements, statementAt } from '../../../common/statements';
import { checkWhileTyping } from '../checking';
import type { ServerContext } from '../serverContext';
import { completeSql } from './completion';
import { hoverSql } from './hover';
import { loggedIn } from './logged';

export interface SqlFeatures {
  hover(document: TextDocument, position: Position): Promise<Hover | null>;
  completion(document: TextDocument, position: Position): Promise<CompletionItem[]>;
  codeLenses(document: TextDocument): Promise<CodeLens[]>;
}

/** Editor support for query files. It publishes their diagnostics itself. */
export function sqlFeatures(context: ServerContext): SqlFeatures {
  const { connection } = context;

  // Other editors do not know the request.
  const scope = async (): Promise<Scope> =>
    (await context.engine()).checkFreeToAsk(
      (await connection.sendRequest<Scope | null>(QUERY_SCOPE_REQUEST).catch(() => null)) ?? context.workspaceScope(),
    );
  const schema = async (): Promise<SchemaRow[]> => (await context.engine()).call('schema', await scope(), {}, {});
  const logged = async (): Promise<string[]> => (await context.engine()).with(await scope(), loggedIn);
  const orNothing = (error: Error): never[] => (connection.console.warn(error.message), []);

  checkWhileTyping(context, SQL_LANGUAGE, async (document, signal) => {
    const [engine, { checkQueries }] = await Promise.all([context.engine(), import('./diagnostics')]);
    return engine.with(await scope(), async (analysis) => {
      // Load without the signal: further typing should cancel only this check, not a long first load.
      await analysis.use({}, () => Promise.resolve());
      return checkQueries(analysis, document, signal);
    });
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

/** Returns the statement at `offset` if it is a Log Parser query. */
function logParserAt(text: string, offset: number): string | undefined {
  const statement = statementAt(text, offset);
  const isOver = statement && text.slice(statement.offset + statement.sql.length, offset).includes(';');
  return statement && !isOver && isLogParser(statement.sql) ? statement.sql : undefined;
}
