import assert from 'node:assert/strict';
import * as vscode from 'vscode';
import manifest from '../../package.json';
import type { Tests } from './index';
import { waitFor } from './waiting';

export const tests: Tests = {
  async 'a W3C log gets the language iislog whatever its name'() {
    const uri = vscode.Uri.joinPath(vscode.workspace.workspaceFolders![0].uri, 'W3SVC2/909f2b.log');
    await vscode.window.showTextDocument(uri);
    await waitFor('the language iislog', () => vscode.window.activeTextEditor?.document.languageId === 'iislog');
  },

  async 'every command in package.json is registered'() {
    const extension = vscode.extensions.getExtension(`${manifest.publisher}.${manifest.name}`);
    assert.ok(extension, 'the extension is not installed');
    await extension.activate();
    const registered = await vscode.commands.getCommands();
    const declared = manifest.contributes.commands.map(({ command }) => command);
    assert.deepEqual(
      declared.filter((command) => !registered.includes(command)),
      [],
    );
  },
};
