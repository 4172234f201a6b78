import type { CompletionItem, CompletionParams, Hover, Position } from 'vscode-languageserver/node';
import type { TextDocument } from 'vscode-languageserver-textdocument';
import { CELL_LANGUAGE, type NotebookMethods, notebookRequestName } from '../../../common/protocol/notebook';
import { checkWhileTyping } from '../checking';
import { type ServerContext, answer } from '../serverContext';

export interface CellFeatures {
  hover(document: TextDocument, position: Position): Promise<Hover | null>;
  completion(document: TextDocument, params: CompletionParams): Promise<CompletionItem[]>;
}

/** Runs a notebook's cells, and gives them the query editor's support. All of it loads when first needed. */
export function serveCells(context: ServerContext): CellFeatures {
  const { connection } = context;
  const features = (): Promise<typeof import('./features')> => import('./features');

  connection.onRequest(
    notebookRequestName('runCell'),
    ({ progressId, ...place }: NotebookMethods['runCell']['params'] & { progressId?: number }, token) =>
      answer(connection, token, progressId, async (work) =>
        (await import('../../notebook/run')).runCell(await context.engine(), place, work),
      ),
  );
  connection.onRequest(
    notebookRequestName('resolvePaths'),
    (params: NotebookMethods['resolvePaths']['params'], token) =>
      answer(connection, token, undefined, async () =>
        (await import('../../notebook/pathPolicy')).resolvePaths(params),
      ),
  );

  // Opening a notebook must read nothing.
  checkWhileTyping(context, CELL_LANGUAGE, async (document, signal, isEdited) =>
    (await features()).checkCell(context, document, isEdited, signal),
  );

  return {
    hover: async (document, position) => (await features()).hoverCell(context, document, position),
    completion: async (document, { position, context: asked }) =>
      (await features()).completeCell(context, document, position, asked?.triggerCharacter),
  };
}
