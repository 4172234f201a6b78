import * as vscode from 'vscode';
import { type EditorResult, LOG_LANGUAGE, type LineRange } from '../../common/protocol/editor';
import type { Server } from '../server';
import { type Label, durationLabel, statusLabel } from './outcomeLabels';
import { placeLabeller } from './placeLabels';
import { ask } from './requests';
import type { Views } from './views';
import { covers, visibleLines, whileVisible } from './visibleLines';

/** How many lines beyond the screen get labels, so that scrolling never shows a line without one. */
const MARGIN_LINES = 160;
/** This delay lets the server learn of an edit or a change of language first. */
const DRAW_AFTER_MS = 20;
/** An upper bound on the width of the labels, in characters. */
const MAX_LABELS_WIDTH = 100;
const NO_BREAK_SPACE = '\u00a0';

/** The lines of each editor that have their labels. */
const drawn = new WeakMap<vscode.TextEditor, LineRange>();
/** How many columns of labels each editor shows. */
const columnCounts = new WeakMap<vscode.TextEditor, number>();
/** The range that was last revealed, and how many labels its line had then. */
const revealed = new WeakMap<vscode.TextEditor, { range: vscode.Range; labels: number }>();

/** Scrolls a range into view, and does so again whenever further labels push it to the right. */
export function revealWithLabels(editor: vscode.TextEditor, range: vscode.Range): void {
  editor.revealRange(range, vscode.TextEditorRevealType.InCenterIfOutsideViewport);
  const [first, last] = drawn.get(editor) ?? [0, -1];
  const hasLabels = range.start.line >= first && range.start.line <= last;
  revealed.set(editor, { range, labels: hasLabels ? (columnCounts.get(editor) ?? 0) : 0 });
}

/**
 * Shows the status and duration before each line of a log. In a view it also shows the original line number, because
 * the editor's own numbers cannot be set. The labels are decorations, so they are not part of the text.
 */
export function showLineLabels(server: Server, views: Views): vscode.Disposable {
  // VS Code orders decorations at one position by their keys, as text.
  const types = [0, 1, 2]
    .map(() => vscode.window.createTextEditorDecorationType({ before: { margin: '0 1ch 0 0' } }))
    .sort((a, b) => (a.key < b.key ? -1 : 1));
  const drawings = new WeakMap<vscode.TextEditor, Promise<void>>();
  const waiting = new WeakSet<vscode.TextEditor>();
  /** A column appears once any line has a value for it. It then stays, so that the text does not jump. */
  const logged = new WeakMap<vscode.TextDocument, { status?: boolean; duration?: boolean }>();
  let hasHiddenNumbers = false;

  async function draw(editor: vscode.TextEditor): Promise<void> {
    waiting.delete(editor);
    const { document } = editor;
    const view = views.of(document);
    const [first, last] = visibleLines(editor, MARGIN_LINES);
    const ranges = editor.visibleRanges.map(({ start, end }, index, { length }): LineRange => [
      index === 0 ? first : start.line,
      index === length - 1 ? last : end.line,
    ]);
    const { outcomes, fieldsLine }: EditorResult<'outcomes'> =
      document.languageId === LOG_LANGUAGE
        ? await ask(server, 'outcomes', { uri: document.uri.toString(), ranges })
        : { outcomes: [] };
    const has = logged.get(document) ?? {};
    logged.set(document, has);
    has.status ||= outcomes.some(([, { status }]) => status !== undefined);
    has.duration ||= outcomes.some(([, { latencyMs }]) => latencyMs !== undefined);

    const lines = new Set(ranges.flatMap(([from, to]) => Array.from({ length: to - from + 1 }, (_, at) => from + at)));
    // The pinned header must be indented like the lines under it.
    if (fieldsLine !== undefined) lines.add(fieldsLine);
    const outcomeAt = new Map(outcomes);
    const place = view && placeLabeller(view);
    const isOn = showsOutcomes(document);
    const columns = [
      place && ((line: number) => ({ text: `${place(views.placeAt(document, line))} ` })),
      isOn && has.status && ((line: number) => statusLabel(outcomeAt.get(line))),
      isOn && has.duration && ((line: number) => durationLabel(outcomeAt.get(line))),
    ];
    for (const [index, label] of columns.entries()) {
      const color = index === 0 ? 'editorLineNumber.foreground' : 'iisLog.outcome';
      editor.setDecorations(types[index], label ? [...lines].map((line) => decoration(line, label(line), color)) : []);
    }
    // A view that has just opened may get its line numbers before the server knows its statuses.
    const labels = columns.filter(Boolean).length;
    columnCounts.set(editor, labels);
    const target = revealed.get(editor);
    if (target && target.labels < labels && lines.has(target.range.start.line)) {
      target.labels = labels;
      if (editor.selection.active.isEqual(target.range.start)) editor.revealRange(target.range);
    }
    if (!view && !isOn) drawn.delete(editor);
    // Unfolding shows lines in between that have no label yet.
    else drawn.set(editor, ranges.length === 1 ? [first, last] : [0, -1]);
  }

  const watching = whileVisible((editor, onlyScrolled) => {
    const view = views.of(editor.document);
    if (!view && hasHiddenNumbers && !onlyScrolled) restoreLineNumbers(editor);
    if (view && editor.options.lineNumbers !== vscode.TextEditorLineNumbersStyle.Off)
      editor.options = { lineNumbers: vscode.TextEditorLineNumbersStyle.Off };
    hasHiddenNumbers ||= view !== undefined;
    if (!view && !showsOutcomes(editor.document) && !drawn.has(editor)) return;
    if (waiting.has(editor) || (onlyScrolled && covers(drawn.get(editor), editor, MARGIN_LINES / 2))) return;
    waiting.add(editor);
    const pause = new Promise((resolve) => setTimeout(resolve, onlyScrolled ? 0 : DRAW_AFTER_MS));
    const drawing = Promise.all([drawings.get(editor), pause]).then(() => draw(editor));
    // It fails when the document was closed in the meantime.
    drawings.set(
      editor,
      drawing.catch(() => undefined),
    );
  });
  // Home scrolls only as far as the first character, which would leave the labels out of sight.
  const homing = vscode.window.onDidChangeTextEditorSelection(({ textEditor, selections: [{ active }], kind }) => {
    if (kind === vscode.TextEditorSelectionChangeKind.Keyboard && active.character === 0 && drawn.has(textEditor))
      void vscode.commands.executeCommand('editorScroll', { to: 'left', by: 'column', value: MAX_LABELS_WIDTH });
  });
  return vscode.Disposable.from(watching, homing, ...types);
}

function showsOutcomes({ languageId }: vscode.TextDocument): boolean {
  return (
    languageId === LOG_LANGUAGE && vscode.workspace.getConfiguration('iisLog.editor').get('statusAndDuration', true)
  );
}

function decoration(line: number, { text, mark }: Label, plainColor: string): vscode.DecorationOptions {
  const before = {
    contentText: text.replaceAll(' ', NO_BREAK_SPACE),
    color: new vscode.ThemeColor(mark ? `iisLog.${mark}` : plainColor),
    ...(mark && { fontWeight: 'bold' }),
  };
  return { range: new vscode.Range(line, 0, line, 0), renderOptions: { before } };
}

/** An editor group reuses one widget for all virtual documents, so hidden line numbers would carry over. */
function restoreLineNumbers(editor: vscode.TextEditor): void {
  const { On, Off, Relative, Interval } = vscode.TextEditorLineNumbersStyle;
  if (editor.viewColumn === undefined || editor.document.uri.scheme === 'file' || editor.options.lineNumbers !== Off)
    return;
  const setting = vscode.workspace.getConfiguration('editor', editor.document).get('lineNumbers', 'on');
  const lineNumbers = { on: On, relative: Relative, interval: Interval }[setting];
  if (lineNumbers) editor.options = { lineNumbers };
}
