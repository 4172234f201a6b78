import {
  type ClientCapabilities,
  CodeActionKind,
  type ServerCapabilities,
  type TextDocumentIdentifier,
} from 'vscode-languageserver/node';
import type { TextDocument } from 'vscode-languageserver-textdocument';
import { CELL_LANGUAGE } from '../../common/protocol/notebook';
import { SQL_LANGUAGE } from '../../common/protocol/queryEditor';
import { serveCells } from './cells';
import { codeLenses } from './codeLens';
import { completeFields } from './completion';
import type { LogDocument } from './document/logDocument';
import { routeDocuments } from './document/routing';
import { serveEditorRequests } from './editorRequests';
import { headerFixes } from './headerFix';
import { hover } from './hover';
import { inlayHints } from './inlayHints';
import { OpenLogs } from './openLogs';
import { documentSymbols, foldingRanges } from './outline';
import { references } from './references';
import { TOKEN_LEGEND, semanticTokens } from './semanticTokens';
import { type ServerContext, answer } from './serverContext';
import { sqlFeatures } from './sql';

const CAPABILITIES: ServerCapabilities = {
  // Only ranges are offered, because the tokens of a whole log would take tens of megabytes.
  semanticTokensProvider: { legend: TOKEN_LEGEND, range: true },
  hoverProvider: true,
  completionProvider: { triggerCharacters: ['.', '%', '-'] },
  codeLensProvider: {},
  codeActionProvider: { codeActionKinds: [CodeActionKind.QuickFix] },
  documentSymbolProvider: true,
  foldingRangeProvider: true,
  inlayHintProvider: true,
  referencesProvider: true,
};

/**
 * Wires up every editor feature. Any document that is not a query or a cell is treated as a log. Returns a function
 * that takes the editor's capabilities and returns the server's.
 */
export function serveLanguages(context: ServerContext): (client: ClientCapabilities) => ServerCapabilities {
  const { connection, documents: queries } = context;
  const logs = new OpenLogs(context);
  const sql = sqlFeatures(context);
  const cells = serveCells(context);
  routeDocuments(connection, [SQL_LANGUAGE, CELL_LANGUAGE], queries, logs.documents);
  serveEditorRequests(context, logs);

  function route<T>(
    { textDocument: { uri } }: { textDocument: TextDocumentIdentifier },
    forLog: (log: LogDocument) => T | Promise<T>,
    forQuery?: (query: TextDocument) => Promise<T>,
    forCell?: (cell: TextDocument) => Promise<T>,
  ): T | Promise<T> | null {
    const [log, query] = [logs.documents.get(uri), queries.get(uri)];
    if (log) return forLog(log);
    const feature = query?.languageId === CELL_LANGUAGE ? forCell : forQuery;
    return query && feature ? feature(query) : null;
  }

  connection.onHover((params) =>
    route(
      params,
      (log) => hover(log, params.position, context.settings().timeZone),
      (query) => sql.hover(query, params.position),
      (cell) => cells.hover(cell, params.position),
    ),
  );
  connection.onCompletion((params) =>
    route(
      params,
      (log) => completeFields(log, params.position),
      // The other triggers are for the magics of cells.
      async (query) =>
        (params.context?.triggerCharacter ?? '.') === '.' ? sql.completion(query, params.position) : [],
      (cell) => cells.completion(cell, params),
    ),
  );
  connection.onCodeLens((params) => route(params, codeLenses, (query) => sql.codeLenses(query)));
  connection.onCodeAction((params) => route(params, (log) => headerFixes(log, params)));
  connection.onDocumentSymbol((params) => route(params, documentSymbols));
  connection.onFoldingRanges((params) => route(params, foldingRanges));
  connection.onReferences((params, token) =>
    route(params, (log) =>
      answer(connection, token, undefined, (work) => references(context, log, params.position, work)),
    ),
  );
  connection.languages.inlayHint.on((params) => route(params, (log) => inlayHints(log, params.range)));
  connection.languages.semanticTokens.onRange(
    (params) => route(params, (log) => semanticTokens(log, params.range)) ?? { data: [] },
  );

  return (client) => {
    logs.capabilities = client;
    return CAPABILITIES;
  };
}
