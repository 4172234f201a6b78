import * as vscode from 'vscode';
import { formatCount } from '../../common/units';
import { PAGE_SCHEME } from './addresses';
import type { Views } from './views';

/** Adds links to the previous and the next page at the top and the bottom of a page. */
export function showPageLinks(views: Views): vscode.Disposable {
  function provideCodeLenses(document: vscode.TextDocument): vscode.CodeLens[] {
    const page = views.of(document);
    if (page?.kind !== 'page') return [];
    const link = (line: number, title: string, command: string): vscode.CodeLens =>
      new vscode.CodeLens(new vscode.Range(line, 0, line, 0), { title, command: `iisLog.${command}` });
    const onwards =
      page.last === page.totalLines
        ? '$(refresh) End of the log: look for new lines'
        : `$(arrow-down) Next page, from line ${formatCount(page.last + 1)}`;
    return [
      ...(page.first > 1 ? [link(0, '$(arrow-up) Previous page', 'previousPage')] : []),
      link(document.lineCount - 1, onwards, 'nextPage'),
    ];
  }
  return vscode.languages.registerCodeLensProvider({ scheme: PAGE_SCHEME }, { provideCodeLenses });
}
