import * as vscode from 'vscode';
import { baseName } from '../../common/fileNames';
import { command } from '../progress';
import { EXCERPT_SCHEME } from './addresses';
import { logEditor } from './cursor';
import type { LogNavigator } from './navigator';
import type { Views } from './views';

/** Adds a command and links that go from a line of an excerpt to the same line in its original log. */
export function leadToOriginals(views: Views, navigator: LogNavigator): vscode.Disposable[] {
  async function goToOriginal(linked?: unknown): Promise<void> {
    const { document, selection } = logEditor(views);
    const view = views.of(document);
    const place = views.placeAt(document, typeof linked === 'number' ? linked : selection.active.line);
    if (view?.kind !== 'excerpt' || !place) throw new Error('This line was not taken from another log.');
    await navigator.show(place, {}, view.scope);
  }

  function provideDocumentLinks(document: vscode.TextDocument): vscode.DocumentLink[] {
    const links: vscode.DocumentLink[] = [];
    for (let line = 0; line < document.lineCount; line++) {
      const place = views.placeAt(document, line);
      if (!place) continue;
      const end = /^\s*\S{0,24}/.exec(document.lineAt(line).text)?.[0].length ?? 0;
      const target = vscode.Uri.from({ scheme: 'command', path: 'iisLog.goToOriginal', query: `[${line}]` });
      // VS Code puts the tooltip into trusted Markdown as it is.
      const tooltip = `Show line ${place.line} of ${baseName(place.file).replace(/[^\p{L}\p{N} ._-]/gu, '?')}`;
      if (end > 0) links.push({ range: new vscode.Range(line, 0, line, end), target, tooltip });
    }
    return links;
  }

  return [
    command('goToOriginal', goToOriginal),
    vscode.languages.registerDocumentLinkProvider({ scheme: EXCERPT_SCHEME }, { provideDocumentLinks }),
  ];
}
