import * as vscode from 'vscode';
import { baseName } from '../../common/fileNames';
import { LOG_LANGUAGE } from '../../common/protocol/editor';
import { formatBytes } from '../../common/units';
import { command, showFailure, withoutLinks } from '../progress';
import type { Server } from '../server';
import { MAX_DOCUMENT_SIZE, isArchive, readFileSize } from './addresses';
import { activeFile, pickFile, findPlaceInFile } from './chosenLog';
import type { LogNavigator } from './navigator';
import { ask } from './requests';

/** Above either limit, VS Code turns off sticky scroll, folding and CodeLens. */
const FULL_FEATURE_CHARACTERS = 20 * 1024 * 1024;
const FULL_FEATURE_LINES = 300_000;

const OPEN = 'Open Paged View';
const NEVER = "Don't Offer Again";

/** Offers the paged view for a large or compressed log: once in a message, and always in the status bar. */
export function offerPagedView(server: Server, navigator: LogNavigator): vscode.Disposable {
  const statusItem = vscode.window.createStatusBarItem('pagedView', vscode.StatusBarAlignment.Right, 103);
  Object.assign(statusItem, { name: 'IIS Log Paged View', text: `$(book) ${OPEN}`, command: 'iisLog.openPagedView' });
  /** The URIs of the files that were examined, and for some, the reason to offer the paged view. */
  const examined = new Set<string>();
  const reasons = new Map<string, string>();

  async function open(uri: vscode.Uri): Promise<void> {
    if (uri.scheme !== 'file') throw new Error('The paged view needs a log that is saved on a disk.');
    await navigator.showInPages(await findPlaceInFile(server, uri));
  }

  async function offer(uri: vscode.Uri, reason: string): Promise<void> {
    const message = `${baseName(uri.fsPath)} ${reason}`;
    reasons.set(uri.toString(), message);
    // Such a file may not have our language. A remote window identifies it by `path`, a local one by `fsPath`.
    const paths = [...reasons.keys()].map((key) => vscode.Uri.parse(key)).flatMap(({ path, fsPath }) => [path, fsPath]);
    void vscode.commands.executeCommand('setContext', 'iisLog.largeLogs', paths);
    checkActiveTab();
    const settings = vscode.workspace.getConfiguration('iisLog.editor');
    if (!settings.get('offerPagedView', true)) return;
    const choice = await vscode.window.showInformationMessage(withoutLinks(`IIS Log: ${message}`), OPEN, NEVER);
    if (choice === OPEN) await open(uri);
    else if (choice === NEVER) await settings.update('offerPagedView', false, vscode.ConfigurationTarget.Global);
  }

  async function examine(uri: vscode.Uri): Promise<void> {
    const path = uri.fsPath;
    const size = await readFileSize(path);
    if (size === undefined || (size <= MAX_DOCUMENT_SIZE && !isArchive(path))) return;
    const { files } = await ask(server, 'logsIn', { path });
    const reason = isArchive(path)
      ? `contains ${files.length === 1 ? 'a log' : 'logs'}. The paged view can read the archive without unpacking it.`
      : `is ${formatBytes(size)}, and VS Code does not let extensions read an open file larger than 50 MB. Use the paged view to get colours, hover and navigation.`;
    if (files.length > 0 && !reasons.has(uri.toString())) await offer(uri, reason);
  }

  /** Checks the active tab rather than the editor, because such a file may never become a `TextDocument`. */
  function checkActiveTab(): void {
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

  checkActiveTab();
  return vscode.Disposable.from(
    statusItem,
    vscode.window.tabGroups.onDidChangeTabs(({ closed }) => {
      for (const { input } of closed) {
        if (!(input instanceof vscode.TabInputText)) continue;
        examined.delete(input.uri.toString());
        reasons.delete(input.uri.toString());
      }
      checkActiveTab();
    }),
    vscode.window.tabGroups.onDidChangeTabGroups(checkActiveTab),
    vscode.window.onDidChangeActiveTextEditor(checkActiveTab),
    vscode.workspace.onDidOpenTextDocument(checkActiveTab),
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
