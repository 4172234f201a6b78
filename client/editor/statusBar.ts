import * as vscode from 'vscode';
import { baseName } from '../../common/fileNames';
import { printable, truncate } from '../../common/plainText';
import type { EntryInfo } from '../../common/protocol/editor';
import { plainTime } from '../../common/time';
import { counted, formatCount, formatDuration } from '../../common/units';
import type { Server } from '../server';
import { entryAtCursor } from './cursor';
import { findErrorMark, statusText } from './outcomeLabels';
import type { Views } from './views';

const MAX_TEXT_LENGTH = 60;

/** In the status bar `$(name)` is an icon, and these texts come from logs. */
const withoutIcons = (text: string): string => truncate(text, MAX_TEXT_LENGTH).replaceAll('$(', '\\$(');

function statusItem(id: string, name: string, priority: number): vscode.StatusBarItem {
  return Object.assign(vscode.window.createStatusBarItem(id, vscode.StatusBarAlignment.Right, priority), { name });
}

/** Shows text such as `500.19 · 4 s · GET /config`. The status is first, as a narrow window cuts off the end. */
function showSummary(item: vscode.StatusBarItem, entry: EntryInfo): void {
  const { outcome, substatus, meaning, method, resource, client, timestamp } = entry;
  if (!outcome) return item.hide();
  const { latencyMs, lifetimeMs, marks } = outcome;
  const joined = (parts: (string | false | undefined)[], by: string): string => parts.filter(Boolean).join(by);
  const status = statusText(outcome) + (substatus ? `.${substatus}` : '');
  const duration = joined(
    [
      latencyMs !== undefined && formatDuration(latencyMs),
      marks.includes('slowRequest') && '(slow)',
      lifetimeMs !== undefined && `open for ${formatDuration(lifetimeMs)}`,
    ],
    ' ',
  );
  const request = printable(joined([method, resource], ' '));
  const summary = joined([status, duration, request], ' · ');
  if (!summary) return item.hide();
  const icon = findErrorMark(outcome) ? '$(error) ' : marks.length > 0 ? '$(watch) ' : '';
  const origin = joined([timestamp && plainTime(Date.parse(timestamp)), client && `from ${printable(client)}`], ' ');
  item.text = icon + withoutIcons(summary);
  item.tooltip = joined([request, joined([status, meaning], ' '), origin, 'Click to open as a table'], '\n');
  item.show();
}

/** Shows a summary of the cursor's line, the field under the cursor and, in a view, the original line number. */
export function showStatus(server: Server, views: Views): vscode.Disposable {
  const fieldItem = statusItem('field', 'IIS Log Field', 102);
  const placeItem = statusItem('place', 'IIS Log Line', 101);
  // It goes on the left, where its changing length does not move other items.
  const summaryItem = vscode.window.createStatusBarItem('summary', vscode.StatusBarAlignment.Left, -1);
  Object.assign(summaryItem, { name: 'IIS Log Request', command: 'iisLog.openAsTable' });
  let updates = 0;

  function showPlace(editor: vscode.TextEditor | undefined): void {
    const view = editor && views.of(editor.document);
    if (!view) return placeItem.hide();
    const place = views.placeAt(editor.document, editor.selection.active.line);
    if (view.kind === 'page') {
      const isBelow = editor.selection.active.line === editor.document.lineCount - 1;
      const total = view.totalLines === undefined ? '' : ` of ${formatCount(view.totalLines)}`;
      placeItem.text = `Log line ${formatCount(place?.line ?? (isBelow ? view.last : view.first))}${total}`;
      placeItem.tooltip = 'Go to a line of the whole log';
      placeItem.command = 'iisLog.goToLine';
    } else {
      placeItem.text = place ? `${withoutIcons(baseName(place.file))}:${place.line}` : counted(view.shown, 'request');
      placeItem.tooltip = 'Show this line in its log';
      placeItem.command = 'iisLog.goToOriginal';
    }
    if (view.shortened > 0) placeItem.text += ` (${counted(view.shortened, 'long line')} cut short)`;
    placeItem.show();
  }

  async function update(): Promise<void> {
    const editor = vscode.window.activeTextEditor;
    const current = ++updates;
    showPlace(editor);
    const entry: EntryInfo = editor ? await entryAtCursor(server, editor).catch(() => ({})) : {};
    if (current !== updates) return;
    showSummary(summaryItem, entry);
    const { field } = entry;
    if (!field) return fieldItem.hide();
    fieldItem.text = `$(symbol-field) ${withoutIcons(field.name)}`;
    fieldItem.tooltip = `Field ${field.position} of ${field.of}. ${field.meaning}.`;
    fieldItem.show();
  }

  const refresh = (): void => void update();
  refresh();
  return vscode.Disposable.from(
    fieldItem,
    placeItem,
    summaryItem,
    vscode.window.onDidChangeActiveTextEditor(refresh),
    vscode.window.onDidChangeTextEditorSelection(refresh),
    // The server hears of a change of language after this listener does.
    vscode.workspace.onDidOpenTextDocument(() => setTimeout(refresh)),
  );
}
