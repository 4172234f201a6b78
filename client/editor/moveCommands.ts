import * as vscode from 'vscode';
import { LOG_LANGUAGE, type Search, type Span } from '../../common/protocol/editor';
import { counted } from '../../common/units';
import { command, withProgress } from '../progress';
import type { Server } from '../server';
import { needsPages } from './addresses';
import { activeFile, findEditor, findPlaceInFile } from './chosenLog';
import { entryAtCursor, logEditor } from './cursor';
import { revealWithLabels } from './lineLabels';
import type { LogNavigator } from './navigator';
import { ask } from './requests';
import { type View, type Views, lineInPage } from './views';

type PageView = View & { kind: 'page' };

const showStatusMessage = (message: string): void =>
  void vscode.window.setStatusBarMessage(`IIS Log: ${message}`, 5000);

/** The commands that move through a log. In the paged view they cover the whole log, not the page. */
export function moveCommands(server: Server, views: Views, navigator: LogNavigator): vscode.Disposable[] {
  function activePage(): PageView {
    const view = views.of(logEditor(views).document);
    if (view?.kind !== 'page') throw new Error('This command works only in the paged view.');
    return view;
  }

  async function findInDocument(editor: vscode.TextEditor, search: Search): Promise<boolean> {
    const uri = editor.document.uri.toString();
    const span = await ask(server, 'findInDocument', { uri, line: editor.selection.active.line, search });
    if (span) moveTo(editor, span);
    return span !== null;
  }

  async function findInLog(editor: vscode.TextEditor, view: PageView, search: Search): Promise<boolean> {
    const cursor = editor.selection.active.line;
    const outside = cursor < lineInPage(view.first) ? view.first - 1 : view.last + 1;
    const params = {
      ...views.addressOf(view.file),
      line: views.placeAt(editor.document, cursor)?.line ?? outside,
      search,
    };
    const line = await withProgress('IIS Log', (options) => ask(server, 'findInLog', params, options));
    if (line === null) return false;
    if (line >= view.first && line <= view.last) moveTo(editor, { line: lineInPage(line), start: 0, end: 0 });
    else await navigator.showInPages({ file: view.file, line });
    return true;
  }

  /**
   * Returns the editor to search in. VS Code hides a very large file and its cursor from extensions, so the search
   * continues in the paged view, from the start of the log or, `backwards`, from its end.
   */
  async function editorToSearch(backwards: boolean): Promise<vscode.TextEditor> {
    const uri = activeFile();
    if (!uri || findEditor(uri) || !(await needsPages(uri.fsPath))) return logEditor(views);
    const { file } = await findPlaceInFile(server, uri);
    const page = await navigator.showInPages({ file, line: backwards ? Number.MAX_SAFE_INTEGER : 1 });
    if (!page) throw new vscode.CancellationError();
    const editor = logEditor(views);
    const edge = editor.document.lineAt(backwards ? editor.document.lineCount - 1 : 0).range.start;
    editor.selection = new vscode.Selection(edge, edge);
    return editor;
  }

  async function find(search: Search, otherwise: string): Promise<void> {
    const editor = await editorToSearch(search.for !== 'time' && search.backwards);
    const view = views.of(editor.document);
    const isOnPage = search.for !== 'time' && view?.language === LOG_LANGUAGE;
    if (view?.kind !== 'page' || isOnPage) {
      if (await findInDocument(editor, search)) return;
    }
    if (view?.kind !== 'page' || !(await findInLog(editor, view, search))) return showStatusMessage(otherwise);
    // On the new page, move the cursor to the value itself.
    const arrived = vscode.window.activeTextEditor;
    if (!isOnPage || !arrived) return;
    const params = { uri: arrived.document.uri.toString(), line: arrived.selection.active.line - 1 };
    const span = await ask(server, 'findInDocument', { ...params, search: { ...search, backwards: false } }).catch(
      () => null,
    );
    if (span?.line === arrived.selection.active.line) moveTo(arrived, span);
  }

  const step = (what: 'error' | 'slow', backwards: boolean) => () =>
    find(
      { for: what, backwards },
      `No ${what === 'error' ? 'error' : 'slow request'} ${backwards ? 'above' : 'below'} this line.`,
    );

  async function goToTime(given?: unknown): Promise<void> {
    const { timestamp } = await entryAtCursor(server, await editorToSearch(false));
    const prompt = 'A time in UTC, such as 14:10 or 2024-03-01 14:10:30';
    const time = typeof given === 'string' ? given : await vscode.window.showInputBox({ title: 'Go to Time', prompt });
    if (time) await find({ for: 'time', time, near: timestamp }, 'There is no entry at or after that time.');
  }

  async function goToLine(given?: unknown): Promise<void> {
    const { file, totalLines } = activePage();
    const text =
      typeof given === 'number'
        ? String(given)
        : await vscode.window.showInputBox({
            title: 'Go to Line',
            prompt: `Type a line number, or "end"${totalLines === undefined ? '' : `. The log has ${counted(totalLines, 'line')}`}`,
            validateInput: (typed) =>
              typed === '' || parseLineNumber(typed) ? undefined : 'Type a line number of 1 or more, or "end".',
          });
    const line = text && parseLineNumber(text);
    if (!line) return;
    const page = await navigator.showInPages({ file, line });
    if (page && page.last < line && line < Number.MAX_SAFE_INTEGER)
      showStatusMessage(`The log has only ${counted(page.last, 'line')}.`);
  }

  async function nextPage(): Promise<void> {
    const { file, last } = activePage();
    // Ask even on the last page, because the log may have grown.
    const page = await navigator.showInPages({ file, line: last + 1 });
    if (page?.last === last) showStatusMessage('This is the end of the log.');
  }

  async function previousPage(): Promise<void> {
    const { file, first } = activePage();
    if (first === 1) showStatusMessage('This is the first page.');
    else await navigator.showInPages({ file, line: first - 1 });
  }

  return [
    command('nextError', step('error', false)),
    command('previousError', step('error', true)),
    command('nextSlowRequest', step('slow', false)),
    command('previousSlowRequest', step('slow', true)),
    command('goToTime', goToTime),
    command('goToLine', goToLine),
    command('nextPage', nextPage),
    command('previousPage', previousPage),
  ];
}

function parseLineNumber(text: string): number | undefined {
  if (/^\s*end\s*$/i.test(text)) return Number.MAX_SAFE_INTEGER;
  const digits = text.replace(/[\s,]/g, '');
  return /^\d{1,15}$/.test(digits) ? Number(digits) || undefined : undefined;
}

function moveTo(editor: vscode.TextEditor, { line, start, end }: Span): void {
  editor.selection = new vscode.Selection(line, start, line, start);
  revealWithLabels(editor, new vscode.Range(line, start, line, end));
}
