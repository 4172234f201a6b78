import * as vscode from 'vscode';
import { LSPErrorCodes, LanguageClient, ResponseError, TransportKind } from 'vscode-languageclient/node';
import {
  type EngineMethod,
  type EngineParams,
  type EngineRequest,
  type EngineResult,
  PROGRESS_NOTIFICATION,
  type ProgressNotification,
  type Scope,
  engineRequestName,
} from '../common/protocol/analysis';
import type { Progress } from '../common/protocol/catalog';
import { NETWORK_SETTINGS_REQUEST, TOKEN_REQUEST, type TokenRequest } from '../common/protocol/network';
import { CELL_LANGUAGE, CELL_REQUEST, type CellInPlace } from '../common/protocol/notebook';
import { QUERY_SCOPE_REQUEST, SQL_LANGUAGE } from '../common/protocol/queryEditor';
import { MicrosoftAccount } from './connections/microsoftAccount';
import { networkSettings } from './connections/networkSettings';

export interface CallOptions {
  token?: vscode.CancellationToken;
  onProgress?(progress: Progress): void;
}

const LANGUAGES = ['iislog', SQL_LANGUAGE, CELL_LANGUAGE];

/** The server process. It starts when a log or query is opened or a report is asked for, and not before. */
export class Server implements vscode.Disposable {
  /** Answers the server's question which logs the queries in the editor run on. */
  queryScope: (() => Promise<Scope>) | undefined;
  /** Answers its question which cells come before a notebook's cell, and what that cell may read. */
  cellInPlace: ((uri: string) => Promise<CellInPlace | undefined>) | undefined;
  /** Supplies the server with Microsoft Entra tokens. */
  readonly account = new MicrosoftAccount();
  private starting: Promise<LanguageClient> | undefined;
  private readonly listeners = new Map<number, (progress: Progress) => void>();
  private lastProgressId = 0;
  private readonly opening: vscode.Disposable;

  constructor(private readonly extensionUri: vscode.Uri) {
    const startFor = (document: vscode.TextDocument): void => {
      // The language client shows its own message when it cannot start.
      if (LANGUAGES.includes(document.languageId)) this.client().catch(() => undefined);
    };
    this.opening = vscode.workspace.onDidOpenTextDocument(startFor);
    vscode.workspace.textDocuments.forEach(startFor);
  }

  get isRunning(): boolean {
    return this.starting !== undefined;
  }

  client(): Promise<LanguageClient> {
    return (this.starting ??= this.start().catch((error: unknown) => {
      this.starting = undefined;
      throw error;
    }));
  }

  call<Method extends EngineMethod>(
    method: Method,
    scope: Scope,
    params: EngineParams<Method>,
    options: CallOptions = {},
  ): Promise<EngineResult<Method>> {
    return this.request(engineRequestName(method), { scope, params } satisfies EngineRequest<Method>, options);
  }

  /** Any request to the server; `progressId` is added to its payload. */
  async request<Result>(name: string, payload: object, { token, onProgress }: CallOptions = {}): Promise<Result> {
    const client = await this.client();
    const progressId = ++this.lastProgressId;
    if (onProgress) this.listeners.set(progressId, onProgress);
    try {
      const request = { ...payload, progressId };
      return await (token
        ? client.sendRequest<Result>(name, request, token)
        : client.sendRequest<Result>(name, request));
    } finally {
      this.listeners.delete(progressId);
    }
  }

  async dispose(): Promise<void> {
    this.opening.dispose();
    this.account.dispose();
    const client = await this.starting?.catch(() => undefined);
    this.starting = undefined;
    await client?.dispose();
  }

  private async start(): Promise<LanguageClient> {
    const module = vscode.Uri.joinPath(this.extensionUri, 'dist', 'server.mjs').fsPath;
    const client = new LanguageClient(
      'iisLog',
      'IIS Log',
      { module, transport: TransportKind.ipc },
      {
        documentSelector: LANGUAGES.map((language) => ({ language })),
        initializationOptions: () => ({ settings: vscode.workspace.getConfiguration().get('iisLog') }),
        synchronize: { configurationSection: 'iisLog' },
      },
    );
    client.onNotification(PROGRESS_NOTIFICATION, ({ progressId, ...progress }: ProgressNotification) =>
      this.listeners.get(progressId)?.(progress),
    );
    client.onRequest(QUERY_SCOPE_REQUEST, () => this.queryScope?.());
    client.onRequest(CELL_REQUEST, ({ uri }: { uri: string }) => this.cellInPlace?.(uri));
    client.onRequest(NETWORK_SETTINGS_REQUEST, networkSettings);
    client.onRequest(TOKEN_REQUEST, (request: TokenRequest) =>
      this.account
        .token(request)
        .catch(({ message }: Error) => new ResponseError(LSPErrorCodes.RequestFailed, message)),
    );
    await client.start();
    return client;
  }
}
