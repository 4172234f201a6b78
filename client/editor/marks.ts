import * as vscode from 'vscode';
import { LOG_LANGUAGE, MARK_KINDS, type Mark, type MarkKind } from '../../common/protocol/editor';
import type { Server } from '../server';
import { ask } from './requests';
import { covers, visibleLines, whileVisible } from './visibleLines';

const MARGIN_LINES = 300;
const DRAW_AFTER_MS = 100;

/** Each kind has its own lane in the ruler, so that one kind cannot hide another. */
const LANES: Record<MarkKind, vscode.OverviewRulerLane> = {
  clientError: vscode.OverviewRulerLane.Left,
  serverError: vscode.OverviewRulerLane.Center,
  slowRequest: vscode.OverviewRulerLane.Right,
};

function createDecoration(kind: MarkKind): vscode.TextEditorDecorationType {
  const color = new vscode.ThemeColor(`iisLog.${kind}`);
  return vscode.window.createTextEditorDecorationType({
    color,
    fontWeight: 'bold',
    outline: '1px solid',
    outlineColor: color,
    borderRadius: '2px',
    overviewRulerColor: color,
    overviewRulerLane: LANES[kind],
    rangeBehavior: vscode.DecorationRangeBehavior.ClosedClosed,
  });
}

/** Makes error statuses and slow times stand out, in the text and in the overview ruler. */
export function showMarks(server: Server): vscode.Disposable {
  const decorations = new Map(MARK_KINDS.map((kind) => [kind, createDecoration(kind)]));
  const drawn = new WeakMap<vscode.TextEditor, [number, number]>();
  const waiting = new WeakSet<vscode.TextEditor>();

  function apply(editor: vscode.TextEditor, marks: Mark[]): void {
    for (const [kind, decoration] of decorations) {
      const ranges = marks
        .filter((mark) => mark.kind === kind)
        .map(({ line, start, end }) => new vscode.Range(line, start, line, end));
      editor.setDecorations(decoration, ranges);
    }
  }

  async function draw(editor: vscode.TextEditor): Promise<void> {
    waiting.delete(editor);
    const { uri, version } = editor.document;
    const [from, to] = visibleLines(editor, MARGIN_LINES);
    const { marks, thinned } = await ask(server, 'marks', { uri: uri.toString(), from, to });
    if (editor.document.version !== version || editor.document.languageId !== LOG_LANGUAGE) return;
    apply(editor, marks);
    drawn.set(editor, thinned ? [from, to] : [0, Infinity]);
  }

  const watching = whileVisible((editor, onlyScrolled) => {
    if (editor.document.languageId !== LOG_LANGUAGE) {
      if (drawn.delete(editor)) apply(editor, []);
    } else if (!waiting.has(editor) && !(onlyScrolled && covers(drawn.get(editor), editor))) {
      waiting.add(editor);
      // It fails when the document was closed in the meantime.
      setTimeout(() => void draw(editor).catch(() => undefined), DRAW_AFTER_MS);
    }
  });
  return vscode.Disposable.from(watching, ...decorations.values());
}
