import * as vscode from 'vscode';
import type { EntryInfo } from '../../common/protocol/editor';
import { counted, formatCount } from '../../common/units';
import type { Server } from '../server';
import { baseName } from './addresses';
import { entryAtCursor } from './cursor';
import type { Views } from './views';

/** In the status bar `$(name)` is an icon, and these texts come from logs. */
const withoutIcons = (text: string): string => text.slice(0, 60).replaceAll('$(', '\\$(');

function statusItem(id: string, name: string, priority: number): vscode.StatusBarItem {
  return Object.assign(vscode.window.createStatusBarItem(id, vscode.StatusBarAlignment.Right, priority), { name });
}

/** Names the field under the cursor and, in a view, the true place of the cursor's line. */
export function showStatus(server: Server, views: Views): vscode.Disposable {
  const fieldItem = statusItem('field', 'IIS Log Field', 102);
  const placeItem = statusItem('place', 'IIS Log Line', 101);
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
    const { field }: EntryInfo = editor ? await entryAtCursor(server, editor).catch(() => ({})) : {};
    if (current !== updates) return;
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
    vscode.window.onDidChangeActiveTextEditor(refresh),
    vscode.window.onDidChangeTextEditorSelection(refresh),
    // The server hears of a change of language after this listener does.
    vscode.workspace.onDidOpenTextDocument(() => setTimeout(refresh)),
  );
}
