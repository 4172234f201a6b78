import type { Diagnostic } from 'vscode-languageserver/node';
import type { TextDocument } from 'vscode-languageserver-textdocument';
import type { ServerContext } from './serverContext';

const CHECK_AFTER_MS = 300;

/** Publishes a language's diagnostics once typing pauses. `isEdited` is false for a document that was only opened. */
export function checkWhileTyping(
  { connection, documents }: ServerContext,
  languageId: string,
  check: (document: TextDocument, signal: AbortSignal, isEdited: boolean) => Promise<Diagnostic[]>,
): void {
  const checks = new Map<string, AbortController>();

  documents.onDidChangeContent(({ document }) => {
    if (document.languageId !== languageId) return;
    const isEdited = checks.has(document.uri);
    const controller = new AbortController();
    const { signal } = controller;
    checks.get(document.uri)?.abort();
    checks.set(document.uri, controller);
    const publish = async (): Promise<void> => {
      const diagnostics = await check(document, signal, isEdited);
      if (!signal.aborted) await connection.sendDiagnostics({ uri: document.uri, diagnostics });
    };
    const start = (): void =>
      void publish().catch((error: Error) => signal.aborted || connection.console.warn(error.message));
    setTimeout(() => signal.aborted || start(), CHECK_AFTER_MS);
  });
  documents.onDidClose(({ document: { uri } }) => {
    checks.get(uri)?.abort();
    if (checks.delete(uri)) void connection.sendDiagnostics({ uri, diagnostics: [] });
  });
}
