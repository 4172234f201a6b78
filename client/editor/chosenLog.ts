import * as vscode from 'vscode';
import { baseName } from '../../common/fileNames';
import type { Place } from '../../common/protocol/reports';
import { withProgress, withoutLinks } from '../progress';
import type { Server } from '../server';
import { ask } from './requests';

/** Finds the file of the active tab. A large or compressed file never becomes a `TextDocument`. */
export function activeFile(): vscode.Uri | undefined {
  const input = vscode.window.tabGroups.activeTabGroup.activeTab?.input;
  return input instanceof vscode.TabInputText && input.uri.scheme === 'file' ? input.uri : undefined;
}

export async function pickFile(title: string): Promise<vscode.Uri> {
  const [uri] = (await vscode.window.showOpenDialog({ title })) ?? [];
  if (!uri) throw new vscode.CancellationError();
  return uri;
}

/** Finds an editor that shows the file, and prefers the active one. */
export function findEditor(uri: vscode.Uri): vscode.TextEditor | undefined {
  const { activeTextEditor, visibleTextEditors } = vscode.window;
  return [activeTextEditor, ...visibleTextEditors].find((editor) => editor?.document.uri.toString() === uri.toString());
}

/** Finds the log in a file, and the cursor's line in it. If an archive holds several logs, the user picks one. */
export async function findPlaceInFile(server: Server, uri: vscode.Uri): Promise<Place> {
  const path = uri.fsPath;
  const { files, unreadable } = await withProgress('IIS Log', (options) => ask(server, 'logsIn', { path }, options));
  const cause =
    unreadable.length > 0 &&
    `Cannot read ${unreadable[0]}${unreadable.length > 1 ? ` and ${unreadable.length - 1} more` : ''}.`;
  if (files.length === 0) throw new Error(cause || `${baseName(path)} does not contain a web log.`);
  if (cause) void vscode.window.showWarningMessage(withoutLinks(`IIS Log: ${cause}`));
  const items = files.map((file) => ({ label: file.slice(path.length + '!/'.length), file }));
  const chosen = files.length === 1 ? items[0] : await vscode.window.showQuickPick(items, { title: 'Log to open' });
  if (!chosen) throw new vscode.CancellationError();
  return { file: chosen.file, line: (findEditor(uri)?.selection.active.line ?? 0) + 1 };
}
