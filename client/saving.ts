import { homedir } from 'node:os';
import { basename, extname } from 'node:path';
import * as vscode from 'vscode';
import type { Scope } from '../common/protocol/analysis';
import type { HostActions } from '../common/protocol/panel';
import { counted } from '../common/units';
import { showFailure, withProgress, withoutLinks } from './progress';
import type { CallOptions, Server } from './server';
import { localFolders } from './workspace';

/** Asks where to save, calls `write`, and reports the outcome. `write` may return a description of what it saved. */
export async function saveAs(
  name: string,
  write: (path: string, options: CallOptions) => Promise<string | void>,
): Promise<void> {
  const folder = vscode.Uri.file(localFolders()[0] ?? homedir());
  const extension = extname(name).slice(1);
  const uri = await vscode.window.showSaveDialog({
    defaultUri: vscode.Uri.joinPath(folder, basename(name)),
    filters: { [extension.toUpperCase()]: [extension] },
  });
  if (!uri) return;
  if (uri.scheme !== 'file') throw new Error('Choose a place on the machine that holds the logs.');
  let what: string | void;
  try {
    what = await withProgress('IIS Log: Saving', (options) => write(uri.fsPath, options));
  } catch (error) {
    // VS Code cuts a notification without a button to one line, which would hide the reason behind the path.
    return showFailure(error, { title: 'Save Again…', run: () => saveAs(name, write) });
  }
  const message = withoutLinks(`Saved ${what ? `${what} to ` : ''}${basename(uri.fsPath)}.`);
  void vscode.window.showInformationMessage(message, ...(extension === 'parquet' ? [] : ['Open'])).then((choice) => {
    if (choice) void openSaved(uri);
  });
}

/** The editor would show a page's source. A browser can open the file only if it runs on the same machine. */
function openSaved(uri: vscode.Uri): Thenable<unknown> {
  const isForBrowser = extname(uri.fsPath) === '.html' && vscode.env.remoteName === undefined;
  return isForBrowser ? vscode.env.openExternal(uri) : vscode.commands.executeCommand('vscode.open', uri);
}

/** `limit` is added to the confirmation, to name a filter that the user may not have in view. */
export function saveLines(
  server: Server,
  scope: Scope,
  { filter, name, mask }: HostActions['saveLines']['params'],
  limit = '',
): Promise<void> {
  return saveAs(name, async (path, options) => {
    const { lines } = await server.call('exportLines', scope, { filter, path, mask }, options);
    return counted(lines, mask ? 'masked line' : 'line') + limit;
  });
}

export function saveReport(
  server: Server,
  scope: Scope,
  report: HostActions['saveReport']['params'],
  limit = '',
): Promise<void> {
  return saveAs(report.mask ? 'report-masked.html' : 'report.html', async (path, options) => {
    await server.call('exportReport', scope, { ...report, path }, options);
    return (report.mask ? 'the masked report' : 'the report') + limit;
  });
}
