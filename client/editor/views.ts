import * as vscode from 'vscode';
import { baseName } from '../../common/fileNames';
import type { Scope } from '../../common/protocol/analysis';
import {
  type Excerpt,
  type LogAddress,
  type LogPage,
  countHeaderLines,
  findPageStart,
} from '../../common/protocol/editor';
import type { Filter } from '../../common/protocol/filter';
import type { Place } from '../../common/protocol/reports';
import { withProgress, withoutLinks } from '../progress';
import type { Server } from '../server';
import { EXCERPT_SCHEME, PAGE_SCHEME, fileKey, parsePageUri, pageUri } from './addresses';
import { ask } from './requests';

export type View = ({ kind: 'page'; file: string } & LogPage) | ({ kind: 'excerpt'; scope: Scope } & Excerpt);

const GONE = '#Remark: These lines were not kept when their editor closed. Open them again from the IIS Log panel.\n';

/** Provides the read-only documents (pages of one log, and excerpts of several), and maps their lines to logs. */
export class Views implements vscode.TextDocumentContentProvider, vscode.Disposable {
  private readonly changes = new vscode.EventEmitter<vscode.Uri>();
  readonly onDidChange = this.changes.event;
  private readonly views = new Map<string, View>();
  /** Scopes are kept in memory only, because they may hold a secret. */
  private readonly scopes = new Map<string, Scope>();
  /** The documents whose language has been set. It is set only once, because the user may change it. */
  private readonly named = new WeakMap<vscode.TextDocument, Thenable<unknown>>();
  private readonly subscriptions: vscode.Disposable;

  constructor(private readonly server: Server) {
    this.subscriptions = vscode.Disposable.from(
      this.changes,
      vscode.workspace.registerTextDocumentContentProvider(PAGE_SCHEME, this),
      vscode.workspace.registerTextDocumentContentProvider(EXCERPT_SCHEME, this),
      vscode.workspace.onDidOpenTextDocument((document) => this.setLanguage(document)),
      vscode.workspace.onDidCloseTextDocument(({ uri, isClosed }) => isClosed && this.views.delete(uri.toString())),
    );
  }

  dispose(): void {
    this.subscriptions.dispose();
  }

  of(document: vscode.TextDocument): View | undefined {
    return this.views.get(document.uri.toString());
  }

  /** Notes the scope that a report found a log in. */
  rememberScope(file: string, scope: Scope): void {
    this.scopes.set(file, scope);
  }

  addressOf(file: string): LogAddress {
    return { file, scope: this.scopes.get(file) };
  }

  /** Maps a document's line to its file and line. Returns undefined for a header that a view has added. */
  placeAt(document: vscode.TextDocument, line: number): Place | undefined {
    const view = this.of(document);
    if (!view) return document.uri.scheme === 'file' ? { file: document.uri.fsPath, line: line + 1 } : undefined;
    if (view.kind === 'excerpt') {
      const origin = view.origins[line];
      return origin ? { file: view.files[origin[0]], line: origin[1] } : undefined;
    }
    const trueLine = view.first + line - countHeaderLines(view.first);
    return trueLine >= view.first && trueLine <= view.last ? { file: view.file, line: trueLine } : undefined;
  }

  /** The lines of a document that show any of these places, given by `fileKey`. */
  linesShowing(document: vscode.TextDocument, places: ReadonlyMap<string, ReadonlySet<number>>): number[] {
    const view = this.of(document);
    if (view?.kind === 'excerpt') {
      const sets = view.files.map((file) => places.get(fileKey(file)));
      return view.origins.flatMap((origin, line) => (origin && sets[origin[0]]?.has(origin[1]) ? line : []));
    }
    if (!view)
      return [...((document.uri.scheme === 'file' && places.get(document.uri.fsPath)) || [])].map((line) => line - 1);
    const lines = [...(places.get(fileKey(view.file)) ?? [])];
    return lines.filter((line) => line >= view.first && line <= view.last).map(lineInPage);
  }

  /** Reads the page that holds a line, or the last page, as the log is now. */
  async openPage(file: string, line: number): Promise<{ document: vscode.TextDocument; page: LogPage }> {
    let page = await this.readPage(file, line);
    // The line was past the end. Read the last page again, so that the server knows it by its own URI.
    if (page.first !== findPageStart(line)) page = await this.readPage(file, page.first);
    return { document: await this.open(pageUri(file, page.first), { kind: 'page', file, ...page }), page };
  }

  async openExcerpt(scope: Scope, filter: Filter, title: string): Promise<vscode.TextDocument> {
    const path = `/${title.replaceAll('/', '∕').replaceAll('\\', '∖')} (lines)`;
    const uri = vscode.Uri.from({ scheme: EXCERPT_SCHEME, path, query: String(Date.now()) });
    const excerpt = await withProgress('IIS Log', (options) =>
      ask(this.server, 'excerpt', { scope, filter, uri: uri.toString() }, options),
    );
    return this.open(uri, { kind: 'excerpt', scope, ...excerpt });
  }

  /** VS Code may also ask for a page on its own, for Go Back or for a list of references. */
  async provideTextDocumentContent(uri: vscode.Uri): Promise<string> {
    const known = this.views.get(uri.toString());
    const address = parsePageUri(uri);
    if (known || !address) return known?.text ?? GONE;
    const page = await this.readPage(address.file, address.first);
    if (page.first !== address.first) throw new Error(`${baseName(address.file)} no longer has this many lines.`);
    this.views.set(uri.toString(), { kind: 'page', file: address.file, ...page });
    return page.text;
  }

  private readPage(file: string, line: number): Promise<LogPage> {
    const params = { ...this.addressOf(file), line, uri: pageUri(file, line).toString() };
    return withProgress(`IIS Log: ${withoutLinks(baseName(file))}`, (options) =>
      ask(this.server, 'page', params, options),
    );
  }

  private async open(uri: vscode.Uri, view: View): Promise<vscode.TextDocument> {
    const old = this.views.get(uri.toString());
    this.views.set(uri.toString(), view);
    const document = await vscode.workspace.openTextDocument(uri);
    await this.named.get(document);
    if (old && old.text !== view.text && document.getText() !== view.text) await this.refresh(document);
    return document;
  }

  /** Has VS Code ask for the text again, and waits until it has it. */
  private refresh(document: vscode.TextDocument): Promise<void> {
    return new Promise((resolve) => {
      const done = (): void => (subscription.dispose(), clearTimeout(timer), resolve());
      const subscription = vscode.workspace.onDidChangeTextDocument((event) => event.document === document && done());
      const timer = setTimeout(done, 2000);
      this.changes.fire(document.uri);
    });
  }

  private setLanguage(document: vscode.TextDocument): void {
    const view = this.of(document);
    if (!view || this.named.has(document)) return;
    this.named.set(document, vscode.languages.setTextDocumentLanguage(document, view.language));
  }
}

/** Converts a log's line number to the zero-based line within its page. */
export function lineInPage(line: number): number {
  const first = findPageStart(line);
  return line - first + countHeaderLines(first);
}
