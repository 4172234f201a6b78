import type { CompletionItem, CompletionParams, Hover, Position } from 'vscode-languageserver/node';
import type { TextDocument } from 'vscode-languageserver-textdocument';
import { CELL_LANGUAGE, type NotebookMethods, notebookRequestName } from '../../../common/protocol/notebook';
import { type ServerContext, answer } from '../serverContext';

export interface CellFeatures {
  hover(document: TextDocument, position: Position): Promise<Hover | null>;
  completion(document: TextDocument, params: CompletionParams): Promise<CompletionItem[]>;
}

const CHECK_AFTER_MS = 300;

/** Runs a notebook's cells, and gives them the query editor's support. All of it loads when first needed. */
export function serveCells(context: ServerContext): CellFeatures {
  const { connection, documents } = context;
  const features = (): Promise<typeof import('./features')> => import('./features');
  const checks = new Map<string, AbortController>();

  connection.onRequest(
    notebookRequestName('runCell'),
    ({ progressId, ...place }: NotebookMethods['runCell']['params'] & { progressId?: number }, token) =>
      answer(connection, token, progressId, async (work) =>
        (await import('../../notebook/run')).runCell(await context.engine(), place, work),
      ),
  );
  connection.onRequest(notebookRequestName('reach'), (params: NotebookMethods['reach']['params'], token) =>
    answer(connection, token, undefined, async () => (await import('../../notebook/reach')).reach(params)),
  );

  documents.onDidChangeContent(({ document }) => {
    if (document.languageId !== CELL_LANGUAGE) return;
    // The first change is its opening, which must read nothing.
    const isEdited = checks.has(document.uri);
    const controller = new AbortController();
    const { signal } = controller;
    checks.get(document.uri)?.abort();
    checks.set(document.uri, controller);
    const check = async (): Promise<void> => {
      const diagnostics = await (await features()).checkCell(context, document, isEdited, signal);
      if (!signal.aborted) await connection.sendDiagnostics({ uri: document.uri, diagnostics });
    };
    const start = (): void =>
      void check().catch((error: Error) => signal.aborted || connection.console.warn(error.message));
    setTimeout(() => signal.aborted || start(), CHECK_AFTER_MS);
  });
  documents.onDidClose(({ document: { uri } }) => {
    checks.get(uri)?.abort();
    if (checks.delete(uri)) void connection.sendDiagnostics({ uri, diagnostics: [] });
  });

  return {
    hover: async (document, position) => (await features()).hoverCell(context, document, position),
    completion: async (document, { position, context: asked }) =>
      (await features()).completeCell(context, document, position, asked?.triggerCharacter),
  };
}
