import * as vscode from 'vscode';
import { baseName } from '../../common/fileNames';
import { LOG_LANGUAGE } from '../../common/protocol/editor';
import { formatBytes } from '../../common/units';
import { command, showFailure, withoutLinks } from '../progress';
import type { Server } from '../server';
import { LARGEST_DOCUMENT, isArchive, sizeOf } from './addresses';
import { activeFile, pickFile, placeInFile } from './chosenLog';
import type { LogNavigator } from './navigator';
import { ask } from './requests';

/** Past either, VS Code turns off sticky scroll, folding and CodeLens. */
const FULL_FEATURE_CHARACTERS = 20 * 1024 * 1024;
const FULL_FEATURE_LINES = 300_000;

const OPEN = 'Open Paged View';
const NEVER = "Don't Offer Again";

/** Offers the paged view for a log that an ordinary editor serves badly: once in a message, then in the status bar. */
export function offerPagedView(server: Server, navigator: LogNavigator): vscode.Disposable {
  const statusItem = vscode.window.createStatusBarItem('pagedView', vscode.StatusBarAlignment.Right, 103);
  Object.assign(statusItem, { name: 'IIS Log Paged View', text: `$(book) ${OPEN}`, command: 'iisLog.openPagedView' });
  /** By URI: the files whose tabs were looked at, and why each of them is better read in pages. */
  const examined = new Set<string>();
  const reasons = new Map<string, string>();

  async function open(uri: vscode.Uri): Promise<void> {
    if (uri.scheme !== 'file') throw new Error('The paged view needs a log that is saved on a disk.');
    await navigator.showInPages(await placeInFile(server, uri));
  }

  async function offer(uri: vscode.Uri, reason: string): Promise<void> {
    const message = `${baseName(uri.fsPath)} ${reason}`;
    reasons.set(uri.toString(), message);
    // Such a file may have no language that says it is a log. A remote window knows it by `path`, a local one by `fsPath`.
    const paths = [...reasons.keys()].map((key) => vscode.Uri.parse(key)).flatMap(({ path, fsPath }) => [path, fsPath]);
    void vscode.commands.executeCommand('setContext', 'iisLog.largeLogs', paths);
    look();
    const settings = vscode.workspace.getConfiguration('iisLog.editor');
    if (!settings.get('offerPagedView', true)) return;
    const choice = await vscode.window.showInformationMessage(withoutLinks(`IIS Log: ${message}`), OPEN, NEVER);
    if (choice === OPEN) await open(uri);
    else if (choice === NEVER) await settings.update('offerPagedView', false, vscode.ConfigurationTarget.Global);
  }

  async function examine(uri: vscode.Uri): Promise<void> {
    const path = uri.fsPath;
    const size = await sizeOf(path);
    if (size === undefined || (size <= LARGEST_DOCUMENT && !isArchive(path))) return;
    const { files } = await ask(server, 'logsIn', { path });
    const reason = isArchive(path)
      ? `holds ${files.length === 1 ? 'a log' : 'logs'}. The paged view needs no unpacking.`
      : `is ${formatBytes(size)}, and above 50 MB VS Code keeps a file from extensions. The paged view has colours, hover and navigation.`;
    if (files.length > 0 && !reasons.has(uri.toString())) await offer(uri, reason);
  }

  /** At the active tab, as such a file may never become a `TextDocument`. */
  function look(): void {
    const uri = activeFile();
    statusItem.tooltip = uri && reasons.get(uri.toString());
    if (statusItem.tooltip) return statusItem.show();
    statusItem.hide();
    if (!uri) return;
    const document = vscode.window.activeTextEditor?.document;
    if (document?.uri.toString() === uri.toString() && losesFeatures(document)) {
      const reason = 'is so large that VS Code turns off its pinned header and folding. The paged view has both.';
      offer(uri, reason).catch(showFailure);
    } else if (!examined.has(uri.toString())) {
      examined.add(uri.toString());
      examine(uri).catch(showFailure);
    }
  }

  look();
  return vscode.Disposable.from(
    statusItem,
    vscode.window.tabGroups.onDidChangeTabs(({ closed }) => {
      for (const { input } of closed) {
        if (!(input instanceof vscode.TabInputText)) continue;
        examined.delete(input.uri.toString());
        reasons.delete(input.uri.toString());
      }
      look();
    }),
    vscode.window.tabGroups.onDidChangeTabGroups(look),
    vscode.window.onDidChangeActiveTextEditor(look),
    vscode.workspace.onDidOpenTextDocument(look),
    command('openPagedView', async (clicked?: unknown) => {
      const uri =
        clicked instanceof vscode.Uri ? clicked : (activeFile() ?? (await pickFile('Log or archive to page through')));
      await open(uri);
    }),
  );
}

function losesFeatures(document: vscode.TextDocument): boolean {
  if (document.languageId !== LOG_LANGUAGE) return false;
  if (!vscode.workspace.getConfiguration('editor', document).get('largeFileOptimizations', true)) return false;
  const characters = document.offsetAt(new vscode.Position(document.lineCount, 0));
  return characters > FULL_FEATURE_CHARACTERS || document.lineCount > FULL_FEATURE_LINES;
}
