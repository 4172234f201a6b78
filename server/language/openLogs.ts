import { LRUCache } from 'lru-cache';
import { type ClientCapabilities, TextDocuments } from 'vscode-languageserver/node';
import { Failure } from '../../common/failure';
import { DEFAULT_EDITOR_SETTINGS } from '../../common/protocol/editor';
import { diagnose } from './diagnostics';
import { type DocumentSettings, LogDocument, type ViewOrigin } from './document/logDocument';
import type { ServerContext } from './serverContext';

const DIAGNOSE_AFTER_MS = 150;
/** An origin is announced before its document opens, and some documents never open. */
const MAX_ORIGINS = 200;

/** The logs that are open in the editor. It keeps their settings and diagnostics up to date. */
export class OpenLogs {
  readonly documents = new TextDocuments<LogDocument>({
    create: (uri, _language, version, text) =>
      new LogDocument(uri, version, text, this.settings(), this.origins.get(uri)),
    update: (document, changes, version) => document.update(changes, version),
  });
  capabilities: ClientCapabilities = {};
  private readonly origins = new LRUCache<string, ViewOrigin>({ max: MAX_ORIGINS });
  private readonly waiting = new Set<LogDocument>();

  constructor(private readonly context: ServerContext) {
    this.documents.onDidChangeContent(({ document }) => this.diagnoseSoon(document));
    this.documents.onDidClose(({ document }) => {
      document.close();
      void context.connection.sendDiagnostics({ uri: document.uri, diagnostics: [] });
    });
    context.onSettingsChanged(() => this.reconfigure());
  }

  settings(): DocumentSettings {
    const { editor } = this.context.settings();
    const slowMs = Number(editor?.slowMs) > 0 ? Number(editor?.slowMs) : DEFAULT_EDITOR_SETTINGS.slowMs;
    return { slowMs, inlayHints: editor?.inlayHints === true, read: this.context.readOptions() };
  }

  require(uri: string): LogDocument {
    const document = this.documents.get(uri);
    if (!document) throw new Failure('This document is not open as a log.');
    return document;
  }

  announce(uri: string, origin: ViewOrigin): void {
    this.origins.set(uri, origin);
    const open = this.documents.get(uri);
    if (open) open.origin = origin;
  }

  private reconfigure(): void {
    const settings = this.settings();
    const stale = this.documents
      .all()
      .filter((document) => JSON.stringify(document.settings) !== JSON.stringify(settings));
    for (const document of stale) {
      document.configure(settings);
      this.diagnoseSoon(document);
    }
    if (stale.length === 0) return;
    const { workspace } = this.capabilities;
    const { languages } = this.context.connection;
    if (workspace?.semanticTokens?.refreshSupport) void languages.semanticTokens.refresh();
    if (workspace?.inlayHint?.refreshSupport) void languages.inlayHint.refresh();
  }

  /** Edits do not restart the delay, so a log that keeps growing is still checked. */
  private diagnoseSoon(document: LogDocument): void {
    if (this.waiting.has(document)) return;
    this.waiting.add(document);
    const { connection } = this.context;
    const publish = async (): Promise<void> => {
      this.waiting.delete(document);
      const diagnostics = await diagnose(document);
      const { uri, version } = document;
      if (this.documents.get(uri) === document) await connection.sendDiagnostics({ uri, version, diagnostics });
    };
    setTimeout(
      () => void publish().catch((error: Error) => connection.console.error(`${error.stack}`)),
      DIAGNOSE_AFTER_MS,
    );
  }
}
