import { Worker } from 'node:worker_threads';
import * as vscode from 'vscode';
import type { FileEvents, WorkspaceContents } from '../../common/protocol/editor';
import { localFolders } from '../workspace';

/** File events are batched, because a copy or a build touches many files at once. */
const GATHER_MS = 500;

/** Reports the workspace's sites and queries, now and after each change. The search runs in a worker thread. */
export function watchWorkspace(
  extensionUri: vscode.Uri,
  onContents: (contents: WorkspaceContents) => void,
): vscode.Disposable {
  let worker: Worker | undefined;
  let timer: NodeJS.Timeout | undefined;
  const [cameOrWent, changed] = [new Set<string>(), new Set<string>()];

  function stop(): void {
    void worker?.removeAllListeners('message').terminate();
    worker = undefined;
  }

  function start(): void {
    stop();
    const folders = localFolders();
    if (folders.length === 0) return onContents({ sites: [], queries: [], isComplete: true });
    // What VS Code gives is a proxy, which cannot be sent to a thread.
    const settings: unknown = JSON.parse(JSON.stringify(vscode.workspace.getConfiguration().get('iisLog')));
    worker = new Worker(vscode.Uri.joinPath(extensionUri, 'dist', 'sites.js').fsPath, {
      workerData: { folders, settings },
    });
    worker.on('message', onContents).on('error', (error) => {
      console.error('IIS Log: The search for logs failed.', error);
      onContents({ sites: [], queries: [], isComplete: false });
    });
  }

  function send(): void {
    worker?.postMessage({ cameOrWent: [...cameOrWent], changed: [...changed] } satisfies FileEvents);
    cameOrWent.clear();
    changed.clear();
    timer = undefined;
  }

  const noteIn = (paths: Set<string>) => (uri: vscode.Uri) => {
    paths.add(uri.fsPath);
    timer ??= setTimeout(send, GATHER_MS);
  };

  // A pattern without a base folder reuses VS Code's own watcher, so it costs nothing.
  const watcher = vscode.workspace.createFileSystemWatcher('**');
  start();
  return vscode.Disposable.from(
    watcher,
    watcher.onDidCreate(noteIn(cameOrWent)),
    watcher.onDidDelete(noteIn(cameOrWent)),
    watcher.onDidChange(noteIn(changed)),
    vscode.workspace.onDidChangeWorkspaceFolders(start),
    vscode.workspace.onDidChangeConfiguration((change) => change.affectsConfiguration('iisLog.logFormat') && start()),
    { dispose: stop },
  );
}
