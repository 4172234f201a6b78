import { homedir } from 'node:os';
import { basename, extname } from 'node:path';
import * as vscode from 'vscode';
import type { Scope } from '../common/protocol/analysis';
import type { Filter } from '../common/protocol/filter';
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
    if (choice) void vscode.commands.executeCommand('vscode.open', uri);
  });
}

/** `limit` is added to the confirmation, to name a filter that the user may not have in view. */
export function saveLines(server: Server, scope: Scope, filter: Filter, name: string, limit = ''): Promise<void> {
  return saveAs(name, async (path, options) => {
    const { lines } = await server.call('exportLines', scope, { filter, path }, options);
    return counted(lines, 'line') + limit;
  });
}
