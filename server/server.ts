import {
  type Connection,
  ErrorCodes,
  ProposedFeatures,
  ResponseError,
  TextDocumentSyncKind,
  TextDocuments,
  createConnection,
} from 'vscode-languageserver/node';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { URI } from 'vscode-uri';
import {
  END_SESSIONS_REQUEST,
  type EngineMethod,
  type EngineRequest,
  type Settings,
} from '../common/protocol/analysis';
import type { Engine } from './analysis/engine';
import { parseReadOptions } from './analysis/settings';
import type { ReadOptions } from './formats/options';
import { serveLanguages } from './language';
import { type ServerContext, answer } from './language/serverContext';
import { editorHost } from './sources/network/editorHost';
import { useHost } from './sources/network/host';

/** Serves editor features and the analysis engine on one connection. */
export function startServer(connection: Connection): void {
  const documents = new TextDocuments(TextDocument);
  const settingsListeners: (() => void)[] = [];
  let settings: Settings = {};
  let readOptions: ReadOptions = {};
  let folders: string[] = [];
  let engine: Promise<Engine> | undefined;

  const context: ServerContext = {
    connection,
    documents,
    settings: () => settings,
    readOptions: () => readOptions,
    onSettingsChanged: (listener) => settingsListeners.push(listener),
    engine: () =>
      (engine ??= import('./analysis/engine').then(
        ({ Engine }) => new Engine(() => settings, { script: new URL('./reader.mjs', import.meta.url), always: true }),
      )),
    workspaceScope: () => ({
      paths: folders.map((uri) => URI.parse(uri)).flatMap((uri) => (uri.scheme === 'file' ? uri.fsPath : [])),
    }),
  };

  useHost(editorHost(connection));
  const negotiate = serveLanguages(context);

  async function applySettings(changed: Settings | undefined): Promise<void> {
    settings = changed ?? {};
    readOptions = await parseReadOptions(settings).catch((error: Error) => {
      connection.window.showWarningMessage(`IIS Log: ${error.message}`);
      return {};
    });
    for (const listener of settingsListeners) listener();
  }

  connection.onInitialize(async ({ capabilities, initializationOptions, workspaceFolders, rootUri }) => {
    folders = workspaceFolders?.map((folder) => folder.uri) ?? (rootUri ? [rootUri] : []);
    await applySettings((initializationOptions as { settings?: Settings } | undefined)?.settings);
    connection.onInitialized(() => {
      if (!capabilities.workspace?.workspaceFolders) return;
      connection.workspace.onDidChangeWorkspaceFolders(({ added, removed }) => {
        folders = [
          ...folders.filter((uri) => !removed.some((folder) => folder.uri === uri)),
          ...added.map((folder) => folder.uri),
        ];
      });
    });
    return {
      serverInfo: { name: 'iislog', version: IISLOG_VERSION },
      capabilities: {
        ...negotiate(capabilities),
        textDocumentSync: TextDocumentSyncKind.Incremental,
        workspace: { workspaceFolders: { supported: true, changeNotifications: true } },
      },
    };
  });
  connection.onDidChangeConfiguration(
    (change) => void applySettings((change.settings as { iisLog?: Settings } | null)?.iisLog),
  );
  connection.onRequest(END_SESSIONS_REQUEST, async () => (await engine)?.endSessions());
  connection.onShutdown(async () => (await engine)?.close());

  connection.onRequest(async (name, request, token) => {
    const method = name.replace(/^iisLog\//, '');
    const loaded = method === name ? undefined : await context.engine();
    if (!loaded?.has(method)) throw new ResponseError(ErrorCodes.MethodNotFound, `Unhandled method ${name}`);
    const { scope, params, progressId } = request as EngineRequest<EngineMethod>;
    return answer(connection, token, progressId, (work) => loaded.call(method, scope, params, work));
  });

  connection.listen();
}

export function serveStdio(): void {
  startServer(createConnection(ProposedFeatures.all, process.stdin, process.stdout));
}
