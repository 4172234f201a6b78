import type { Connection, Disposable, TextDocuments } from 'vscode-languageserver/node';

type Documents = Pick<TextDocuments<{ uri: string }>, 'listen'>;
type Listener<Name extends keyof Connection> = Connection[Name] extends (handler: infer Handler) => unknown
  ? Handler
  : never;

interface Listeners {
  open?: Listener<'onDidOpenTextDocument'>;
  change?: Listener<'onDidChangeTextDocument'>;
  close?: Listener<'onDidCloseTextDocument'>;
}

const NOTHING: Disposable = { dispose: () => undefined };

/** A connection has only one listener per event, so this routes `languages` to one store and the rest to the other. */
export function routeDocuments(connection: Connection, languages: string[], its: Documents, others: Documents): void {
  const both = [captureListeners(its), captureListeners(others)];
  connection.onDidOpenTextDocument((event) =>
    both[languages.includes(event.textDocument.languageId) ? 0 : 1].open?.(event),
  );
  // A store ignores a document that it does not hold.
  connection.onDidChangeTextDocument((event) => both.forEach(({ change }) => change?.(event)));
  connection.onDidCloseTextDocument((event) => both.forEach(({ close }) => close?.(event)));
}

function captureListeners(documents: Documents): Listeners {
  const listeners: Listeners = {};
  documents.listen({
    onDidOpenTextDocument: (listener) => ((listeners.open = listener), NOTHING),
    onDidChangeTextDocument: (listener) => ((listeners.change = listener), NOTHING),
    onDidCloseTextDocument: (listener) => ((listeners.close = listener), NOTHING),
    onWillSaveTextDocument: () => NOTHING,
    onWillSaveTextDocumentWaitUntil: () => NOTHING,
    onDidSaveTextDocument: () => NOTHING,
  });
  return listeners;
}
