import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import {
  type CancellationToken,
  type Diagnostic,
  type Hover,
  type InitializeResult,
  type MarkupContent,
  type MessageConnection,
  type PublishDiagnosticsParams,
  type Range,
  type SemanticTokens,
  type SemanticTokensOptions,
  createMessageConnection,
} from 'vscode-languageserver/node.js';
import { URI } from 'vscode-uri';
import {
  type EngineMethod,
  type EngineParams,
  type EngineResult,
  type Scope,
  engineRequestName,
} from '../../common/protocol/analysis';
import {
  type EditorMethod,
  type EditorParams,
  type EditorResult,
  editorRequestName,
} from '../../common/protocol/editor';
import { root } from '../../scripts/project.mjs';

export interface ClientOptions {
  /** The workspace folder. */
  folder?: string;
  /** The `iisLog` settings. */
  settings?: object;
  /** Without `IISLOG_CACHE_DIR` here, the server gets a cache of its own that `stop` removes. */
  env?: Record<string, string>;
  /** Another copy of dist/iislog.mjs. */
  program?: string;
}

export interface Token {
  line: number;
  start: number;
  end: number;
  type: string;
}

export const uriOf = (file: string): string => URI.file(file).toString();

/** Starts `iislog lsp --stdio` and initialises it. Call `stop` when done. */
export async function startLanguageServer(options: ClientOptions = {}): Promise<LspClient> {
  const client = new LspClient(options);
  client.initialized = await client.request<InitializeResult>('initialize', {
    processId: process.pid,
    rootUri: options.folder ? uriOf(options.folder) : null,
    capabilities: {},
    initializationOptions: { settings: options.settings },
  });
  await client.connection.sendNotification('initialized', {});
  return client;
}

/** An editor's side of the protocol, against the real server process. */
export class LspClient {
  readonly process;
  readonly connection: MessageConnection;
  initialized!: InitializeResult;
  /** What the server asked the editor to show. */
  readonly messages: string[] = [];
  private readonly cache = mkdtempSync(path.join(tmpdir(), 'iislog-lsp-'));
  private readonly versions = new Map<string, number>();
  private readonly published = new Map<string, PublishDiagnosticsParams>();
  private onPublished: (() => void)[] = [];
  private opened = 0;

  constructor({ env, program = path.join(root, 'dist', 'iislog.mjs') }: ClientOptions) {
    this.process = spawn(process.execPath, [program, 'lsp', '--stdio'], {
      env: { ...process.env, IISLOG_CACHE_DIR: this.cache, ...env },
      stdio: ['pipe', 'pipe', 'inherit'],
    });
    this.connection = createMessageConnection(this.process.stdout, this.process.stdin);
    this.connection.onNotification('textDocument/publishDiagnostics', (params: PublishDiagnosticsParams) => {
      this.published.set(params.uri, params);
      for (const wake of this.onPublished.splice(0)) wake();
    });
    this.connection.onNotification('window/showMessage', ({ message }) => void this.messages.push(message));
    this.connection.onRequest('window/showMessageRequest', ({ message }) => (this.messages.push(message), null));
    // Fails the requests that wait, should the server die.
    this.process.on('exit', () => this.connection.dispose());
    this.connection.listen();
  }

  request<Result>(method: string, params: object, token?: CancellationToken): Promise<Result> {
    return token ? this.connection.sendRequest(method, params, token) : this.connection.sendRequest(method, params);
  }

  /** A request to the analysis engine, as the panel makes it. */
  call<Method extends EngineMethod>(method: Method, scope: Scope, params: EngineParams<Method>) {
    return this.request<EngineResult<Method>>(engineRequestName(method), { scope, params });
  }

  /** A request of the extension's editor features. */
  editor<Method extends EditorMethod>(method: Method, params: EditorParams<Method>) {
    return this.request<EditorResult<Method>>(editorRequestName(method), params);
  }

  /** A standard request about a document, such as `hover` or `foldingRange`. */
  ask<Result>(feature: string, uri: string, params: object = {}): Promise<Result> {
    return this.request(`textDocument/${feature}`, { textDocument: { uri }, ...params });
  }

  /** Returns the document's URI. */
  async open(text: string, { uri = `untitled:${++this.opened}`, languageId = 'iislog' } = {}): Promise<string> {
    this.versions.set(uri, 1);
    this.published.delete(uri);
    await this.connection.sendNotification('textDocument/didOpen', {
      textDocument: { uri, languageId, version: 1, text },
    });
    return uri;
  }

  openFile(file: string): Promise<string> {
    return this.open(readFileSync(file, 'utf8'), { uri: uriOf(file) });
  }

  /** Without a range, replaces all text. */
  change(uri: string, text: string, range?: Range): Promise<void> {
    const version = this.versions.get(uri)! + 1;
    this.versions.set(uri, version);
    this.published.delete(uri);
    return this.connection.sendNotification('textDocument/didChange', {
      textDocument: { uri, version },
      contentChanges: [{ text, range }],
    });
  }

  close(uri: string): Promise<void> {
    return this.connection.sendNotification('textDocument/didClose', { textDocument: { uri } });
  }

  configure(settings: object): Promise<void> {
    this.published.clear();
    return this.connection.sendNotification('workspace/didChangeConfiguration', { settings: { iisLog: settings } });
  }

  /** Waits for the diagnostics of the document as it is now. */
  async diagnostics(uri: string): Promise<Diagnostic[]> {
    for (;;) {
      const last = this.published.get(uri);
      if (last && (last.version === undefined || last.version === this.versions.get(uri))) return last.diagnostics;
      await new Promise<void>((wake) => this.onPublished.push(wake));
    }
  }

  /** The hover's Markdown. */
  async hover(uri: string, line: number, character: number): Promise<string | undefined> {
    const hover = await this.ask<Hover | null>('hover', uri, { position: { line, character } });
    return (hover?.contents as MarkupContent | undefined)?.value;
  }

  async tokens(uri: string, first: number, last = first): Promise<Token[]> {
    const range = { start: { line: first, character: 0 }, end: { line: last, character: 2 ** 31 - 1 } };
    const { data } = await this.ask<SemanticTokens>('semanticTokens/range', uri, { range });
    const { tokenTypes } = (this.initialized.capabilities.semanticTokensProvider as SemanticTokensOptions).legend;
    const tokens: Token[] = [];
    for (let at = 0, line = 0, start = 0; at < data.length; at += 5) {
      line += data[at];
      start = data[at] > 0 ? data[at + 1] : start + data[at + 1];
      tokens.push({ line, start, end: start + data[at + 2], type: tokenTypes[data[at + 3]] });
    }
    return tokens;
  }

  async stop(): Promise<void> {
    if (this.process.exitCode === null && this.process.signalCode === null) {
      const exited = once(this.process, 'exit');
      await this.connection.sendRequest('shutdown');
      await this.connection.sendNotification('exit');
      await exited;
    }
    rmSync(this.cache, { recursive: true, force: true, maxRetries: 5 });
  }
}
