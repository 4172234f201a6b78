import assert from 'node:assert/strict';
import { appendFileSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import * as vscode from 'vscode';
import type { Tests } from './index';
import { waitFor } from './waiting';

const HEADER = '#Fields: date time c-ip cs-uri-stem sc-status\n';
const entry = (status: number | string) => `2024-03-01 10:00:00 192.0.2.1 /a ${status}\n`;

/** Runs `test` with files of these names and contents, outside the workspace. */
async function withFiles(files: Record<string, string>, test: (...uris: vscode.Uri[]) => Promise<void>) {
  const folder = mkdtempSync(path.join(tmpdir(), 'iislog-host-'));
  try {
    for (const [name, text] of Object.entries(files)) writeFileSync(path.join(folder, name), text);
    await test(...Object.keys(files).map((name) => vscode.Uri.file(path.join(folder, name))));
  } finally {
    await vscode.commands.executeCommand('workbench.action.revertAndCloseActiveEditor');
    await vscode.commands.executeCommand('workbench.action.closeAllEditors');
    rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  }
}

async function openLog(uri: vscode.Uri): Promise<vscode.TextDocument> {
  const { document } = await vscode.window.showTextDocument(uri, { preview: false });
  await waitFor(`the language of ${uri.path}`, () => document.languageId === 'iislog');
  return document;
}

function cursorLineText(): string {
  const { document, selection } = vscode.window.activeTextEditor!;
  return `${document.lineAt(selection.active.line).text}\n`;
}

export const tests: Tests = {
  'logs are told by their content, and other files are left alone': () =>
    withFiles(
      {
        'app.log': '2024-03-01 10:00:00 INFO started\n2024-03-01 10:00:01 192.0.2.1 connected\n',
        'export.txt': HEADER + entry(200),
        'access.log': '192.0.2.1 - - [01/Mar/2024:14:10:00 +0100] "GET /a HTTP/1.1" 200 12\n',
        'native.log': '192.0.2.1, -, 03/20/01, 7:55:20, W3SVC2, WEB, 10.0.0.1, 4, 1, 3, 200, 0, GET, /a, -,\n',
        headless: '2024-03-01 10:00:00 W3SVC1 10.0.0.1 GET / - 80 - 192.0.2.1 curl/8 200 0 0\n',
      },
      async (other, ...logs) => {
        const { document } = await vscode.window.showTextDocument(other, { preview: false });
        // The server answers in order, so by then it has judged the first file too.
        for (const uri of logs) await openLog(uri);
        assert.equal(document.languageId, 'log');
      },
    ),

  "the user's choice of language stands": () =>
    withFiles({ 'a.log': HEADER, 'b.log': HEADER, 'c.mine.log': HEADER }, async (first, second, associated) => {
      const settings = vscode.workspace.getConfiguration('files');
      await settings.update('associations', { '*.mine.log': 'log' }, true);
      try {
        const chosen = await vscode.languages.setTextDocumentLanguage(await openLog(first), 'plaintext');
        const { document } = await vscode.window.showTextDocument(associated, { preview: false });
        await openLog(second);
        assert.deepEqual([chosen.languageId, document.languageId], ['plaintext', 'log']);
      } finally {
        await settings.update('associations', undefined, true);
      }
    }),

  'lines pasted into a new editor become a log': () =>
    withFiles({}, async () => {
      const editor = await vscode.window.showTextDocument(await vscode.workspace.openTextDocument());
      await editor.edit((edit) => edit.insert(new vscode.Position(0, 0), HEADER + entry('abc')));
      const [problem] = await waitFor('a diagnostic', () => {
        const found = vscode.languages.getDiagnostics(editor.document.uri);
        return found.length > 0 ? found : undefined;
      });
      assert.equal(editor.document.getText(problem.range), 'abc');
    }),

  'the paged view finds errors on other pages, and lines that were added': () =>
    withFiles({ 'a.log': HEADER + entry(404) + entry(200).repeat(4500) + entry(500) }, async (uri) => {
      const run = async (command: string, expected: string, ...args: unknown[]) => {
        await vscode.commands.executeCommand(`iisLog.${command}`, ...args);
        await waitFor(
          `${command} to reach ${expected}`,
          () => vscode.window.activeTextEditor && cursorLineText() === expected,
        );
      };
      await run('openPagedView', HEADER, uri);
      await run('nextError', entry(404));
      await run('nextError', entry(500));
      assert.equal(vscode.window.activeTextEditor!.document.uri.path, '/a.log from line 4,001');
      appendFileSync(uri.fsPath, entry(204));
      await run('nextPage', entry(204));
      await run('goToLine', entry(500), 4503);
      await run('previousError', entry(404));
      assert.equal(vscode.window.tabGroups.activeTabGroup.tabs.length, 1);
    }),

  'an editor opened after the paged view has its line numbers': () =>
    withFiles({ 'a.log': HEADER }, async (uri) => {
      const { Off, On } = vscode.TextEditorLineNumbersStyle;
      await vscode.commands.executeCommand('iisLog.openPagedView', uri);
      await waitFor('the true line numbers', () => vscode.window.activeTextEditor?.options.lineNumbers === Off);
      const editor = await vscode.window.showTextDocument(await vscode.workspace.openTextDocument());
      await waitFor('line numbers', () => editor.options.lineNumbers === On);
    }),
};
