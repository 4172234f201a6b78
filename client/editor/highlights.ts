import * as vscode from 'vscode';
import type { Place } from '../../common/protocol/reports';
import { fileKey } from './addresses';
import type { Views } from './views';

/** Marks a set of lines, such as a session's, in every editor that shows any of them. */
export class Highlights implements vscode.Disposable {
  private lines = new Map<string, Set<number>>();
  private readonly decoration = vscode.window.createTextEditorDecorationType({
    isWholeLine: true,
    backgroundColor: new vscode.ThemeColor('iisLog.highlightBackground'),
    borderColor: new vscode.ThemeColor('iisLog.highlight'),
    borderStyle: 'solid',
    borderWidth: '0 0 0 3px',
    overviewRulerColor: new vscode.ThemeColor('iisLog.highlight'),
    overviewRulerLane: vscode.OverviewRulerLane.Full,
  });
  private readonly subscription = vscode.window.onDidChangeVisibleTextEditors(() => this.draw());

  constructor(private readonly views: Views) {}

  dispose(): void {
    this.subscription.dispose();
    this.decoration.dispose();
  }

  has({ file, line }: Place): boolean {
    return this.lines.get(fileKey(file))?.has(line) === true;
  }

  set(places: readonly Place[]): void {
    const byName = new Map<string, Set<number>>();
    for (const { file, line } of places) byName.set(file, (byName.get(file) ?? new Set<number>()).add(line));
    this.lines = new Map([...byName].map(([file, lines]) => [fileKey(file), lines]));
    void vscode.commands.executeCommand('setContext', 'iisLog.hasHighlight', places.length > 0);
    this.draw();
  }

  private draw(): void {
    for (const editor of vscode.window.visibleTextEditors) {
      const lines = this.views.linesShowing(editor.document, this.lines);
      editor.setDecorations(
        this.decoration,
        lines.map((line) => new vscode.Range(line, 0, line, 0)),
      );
    }
  }
}
