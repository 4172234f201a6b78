import * as vscode from 'vscode';
import type { Place } from '../../common/protocol/reports';
import { baseName } from './addresses';
import type { View, Views } from './views';
import { covers, visibleLines, whileVisible } from './visibleLines';

const MARGIN_LINES = 80;
const LONGEST_NAME = 28;
const NO_BREAK_SPACE = '\u00a0';

/** In a view, replaces the editor's line numbers, which cannot be set, with the true ones. */
export function showLineLabels(views: Views): vscode.Disposable {
  const decoration = vscode.window.createTextEditorDecorationType({
    before: { color: new vscode.ThemeColor('editorLineNumber.foreground'), margin: '0 2ch 0 0' },
  });
  const drawn = new WeakMap<vscode.TextEditor, [number, number]>();
  const labellers = new WeakMap<View, (place: Place | undefined) => string>();
  let hasHiddenNumbers = false;

  const watching = whileVisible((editor, onlyScrolled) => {
    const { document } = editor;
    const view = views.of(document);
    if (!view && hasHiddenNumbers && !onlyScrolled) restoreLineNumbers(editor);
    if (!view || (onlyScrolled && covers(drawn.get(editor), editor))) return;
    if (editor.options.lineNumbers !== vscode.TextEditorLineNumbersStyle.Off)
      editor.options = { lineNumbers: vscode.TextEditorLineNumbersStyle.Off };
    hasHiddenNumbers = true;
    const label = labellers.get(view) ?? labellerOf(view);
    labellers.set(view, label);

    const [first, last] = visibleLines(editor, MARGIN_LINES);
    const lines = new Set<number>();
    for (const { start, end } of editor.visibleRanges) {
      const to = Math.min(last, end.line + MARGIN_LINES);
      for (let line = Math.max(first, start.line - MARGIN_LINES); line <= to; line++) lines.add(line);
    }
    // The pinned header must be indented like the lines under it.
    lines.add(fieldsLineAbove(document, first));
    editor.setDecorations(
      decoration,
      [...lines].map((line) => ({
        range: new vscode.Range(line, 0, line, 0),
        renderOptions: { before: { contentText: label(views.placeAt(document, line)) } },
      })),
    );
    // Unfolding shows lines in between that have no label yet.
    if (editor.visibleRanges.length === 1) drawn.set(editor, [first, last]);
    else drawn.delete(editor);
  });
  return vscode.Disposable.from(watching, decoration);
}

/** A group shows all that is not a file in one widget, which keeps its options from one document to the next. */
function restoreLineNumbers(editor: vscode.TextEditor): void {
  const { On, Off, Relative, Interval } = vscode.TextEditorLineNumbersStyle;
  if (editor.viewColumn === undefined || editor.document.uri.scheme === 'file' || editor.options.lineNumbers !== Off)
    return;
  const setting = vscode.workspace.getConfiguration('editor', editor.document).get('lineNumbers', 'on');
  const lineNumbers = { on: On, relative: Relative, interval: Interval }[setting];
  if (lineNumbers) editor.options = { lineNumbers };
}

/** All labels of a view have one width. */
function labellerOf(view: View): (place: Place | undefined) => string {
  if (view.kind === 'page')
    return (place) => String(place?.line ?? '').padStart(String(view.last).length, NO_BREAK_SPACE);
  const names = shortNames(view.files);
  const nameWidth = Math.max(...[...names.values()].map((name) => name.length));
  const lineWidth = String(view.origins.reduce((most, origin) => Math.max(most, origin?.[1] ?? 0), 0)).length;
  return (place) =>
    (place ? `${names.get(place.file)}:${String(place.line).padEnd(lineWidth)}` : '')
      .padStart(nameWidth + 1 + lineWidth)
      .replaceAll(' ', NO_BREAK_SPACE);
}

/** With the folder where names repeat, as they do between sites. */
function shortNames(files: string[]): Map<string, string> {
  const repeats = new Set(files.map(baseName)).size < files.length;
  return new Map(
    files.map((file) => {
      const name = file
        .split(/[\\/]/)
        .slice(repeats ? -2 : -1)
        .join('/');
      return [file, name.length > LONGEST_NAME ? `…${name.slice(1 - LONGEST_NAME)}` : name];
    }),
  );
}

function fieldsLineAbove(document: vscode.TextDocument, line: number): number {
  while (line > 0 && !/^#fields/i.test(document.lineAt(line).text)) line--;
  return line;
}
