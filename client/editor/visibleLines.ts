import * as vscode from 'vscode';

/** The lines on screen and `margin` more on both sides. */
export function visibleLines({ visibleRanges, document }: vscode.TextEditor, margin: number): [number, number] {
  const first = visibleRanges[0]?.start.line ?? 0;
  const last = visibleRanges.at(-1)?.end.line ?? 0;
  return [Math.max(0, first - margin), Math.min(document.lineCount - 1, last + margin)];
}

export function covers(drawn: [number, number] | undefined, editor: vscode.TextEditor, margin = 0): boolean {
  const [first, last] = visibleLines(editor, margin);
  return drawn !== undefined && drawn[0] <= first && last <= drawn[1];
}

/** Calls `draw` for each visible editor now, and again whenever what it shows may have changed. */
export function whileVisible(draw: (editor: vscode.TextEditor, onlyScrolled: boolean) => void): vscode.Disposable {
  const drawAll = (document?: vscode.TextDocument): void => {
    for (const editor of vscode.window.visibleTextEditors)
      if (!document || editor.document === document) draw(editor, false);
  };
  drawAll();
  return vscode.Disposable.from(
    vscode.window.onDidChangeVisibleTextEditors(() => drawAll()),
    vscode.window.onDidChangeTextEditorVisibleRanges(({ textEditor }) => draw(textEditor, true)),
    vscode.workspace.onDidChangeTextDocument(({ document }) => drawAll(document)),
    // Also fires when a document changes its language.
    vscode.workspace.onDidOpenTextDocument(drawAll),
    vscode.workspace.onDidChangeConfiguration((change) => change.affectsConfiguration('iisLog') && drawAll()),
  );
}
