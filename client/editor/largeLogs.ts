import * as vscode from 'vscode';
import { LOG_LANGUAGE } from '../../server/protocol/editor';
import { formatBytes } from '../../server/protocol/units';
import { command, showFailure, withProgress, withoutLinks } from '../progress';
import type { Server } from '../server';
import { LARGEST_DOCUMENT, baseName, isArchive } from './addresses';
import type { LogNavigator } from './navigator';
import { ask } from './requests';

/** Past either, VS Code turns off sticky scroll, folding and CodeLens. */
const FULL_FEATURE_CHARACTERS = 20 * 1024 * 1024;
const FULL_FEATURE_LINES = 300_000;

const OPEN = 'Open Paged View';
const NEVER = "Don't Offer Again";

/** Offers the paged view for a log that an ordinary editor serves badly. */
export function offerPagedView(server: Server, navigator: LogNavigator): vscode.Disposable {
  const settings = (): vscode.WorkspaceConfiguration => vscode.workspace.getConfiguration('iisLog.editor');
  /** The files whose tabs were looked at, for as long as they stay open. */
  const examined = new Set<string>();

  async function open(uri: vscode.Uri, known?: string[]): Promise<void> {
    if (uri.scheme !== 'file') throw new Error('The paged view needs a log that is saved on a disk.');
    const path = uri.fsPath;
    const { files, unreadable } = known
      ? { files: known, unreadable: [] }
      : await withProgress('IIS Log', (options) => ask(server, 'logsIn', { path }, options));
    if (files.length === 0)
      throw new Error(unreadable[0] ? `Cannot read ${unreadable[0]}.` : `${baseName(path)} holds no web log.`);
    const items = files.map((file) => ({ label: file.slice(path.length + 2), file }));
    const chosen = files.length === 1 ? items[0] : await vscode.window.showQuickPick(items, { title: 'Log to open' });
    const editor = vscode.window.visibleTextEditors.find(({ document }) => document.uri.toString() === uri.toString());
    if (chosen) await navigator.showInPages({ file: chosen.file, line: (editor?.selection.active.line ?? 0) + 1 });
  }

  async function offer(uri: vscode.Uri, reason: string, files?: string[]): Promise<void> {
    const message = withoutLinks(`IIS Log: ${baseName(uri.fsPath)} ${reason}`);
    const choice = await vscode.window.showInformationMessage(message, OPEN, NEVER);
    if (choice === OPEN) await open(uri, files);
    else if (choice === NEVER) await settings().update('offerPagedView', false, vscode.ConfigurationTarget.Global);
  }

  async function examine(uri: vscode.Uri): Promise<void> {
    const size = await vscode.workspace.fs.stat(uri).then(
      (stats) => stats.size,
      () => 0,
    );
    if (size <= LARGEST_DOCUMENT && !isArchive(uri.fsPath)) return;
    const { files } = await ask(server, 'logsIn', { path: uri.fsPath });
    const reason = isArchive(uri.fsPath)
      ? `holds ${files.length === 1 ? 'a log' : 'logs'}. The paged view needs no unpacking.`
      : `is ${formatBytes(size)}, and above 50 MB VS Code keeps a file from extensions. The paged view has colours, hover and navigation.`;
    if (files.length > 0) await offer(uri, reason, files);
  }

  function isNew(key: string): boolean {
    return settings().get('offerPagedView', true) && !examined.has(key) && Boolean(examined.add(key));
  }

  /** Tabs, as such a file never becomes a `TextDocument`. */
  function look(): void {
    const uri = activeFile();
    if (!uri) return;
    if (isNew(`size ${uri.toString()}`)) examine(uri).catch(showFailure);
    const document = vscode.window.activeTextEditor?.document;
    if (document?.uri.toString() !== uri.toString() || !losesFeatures(document) || !isNew(uri.toString())) return;
    const reason = 'is so large that VS Code turns off its pinned header and folding. The paged view has both.';
    offer(uri, reason).catch(showFailure);
  }

  look();
  return vscode.Disposable.from(
    vscode.window.tabGroups.onDidChangeTabs(({ closed }) => {
      for (const { input } of closed)
        if (input instanceof vscode.TabInputText) examined.delete(`size ${input.uri.toString()}`);
      look();
    }),
    vscode.window.onDidChangeActiveTextEditor(look),
    vscode.workspace.onDidOpenTextDocument(look),
    command('openPagedView', (clicked?: unknown) => {
      const uri = clicked instanceof vscode.Uri ? clicked : activeFile();
      return uri ? open(uri) : pickFile().then((picked) => picked && open(picked));
    }),
  );
}

function activeFile(): vscode.Uri | undefined {
  const input = vscode.window.tabGroups.activeTabGroup.activeTab?.input;
  return input instanceof vscode.TabInputText && input.uri.scheme === 'file' ? input.uri : undefined;
}

async function pickFile(): Promise<vscode.Uri | undefined> {
  return (await vscode.window.showOpenDialog({ title: 'Log or archive to page through' }))?.[0];
}

function losesFeatures(document: vscode.TextDocument): boolean {
  if (document.languageId !== LOG_LANGUAGE) return false;
  if (!vscode.workspace.getConfiguration('editor', document).get('largeFileOptimizations', true)) return false;
  const characters = document.offsetAt(new vscode.Position(document.lineCount, 0));
  return characters > FULL_FEATURE_CHARACTERS || document.lineCount > FULL_FEATURE_LINES;
}
