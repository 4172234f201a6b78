import * as vscode from 'vscode';
import type { Scope } from '../../common/protocol/analysis';
import type { DocumentLine, LogPage } from '../../common/protocol/editor';
import type { Filter } from '../../common/protocol/filter';
import type { Destination, Place, RecordKey } from '../../common/protocol/reports';
import { counted, formatCount } from '../../common/units';
import type { Server } from '../server';
import { needsPages, parsePageUri, pageUri } from './addresses';
import type { Highlights } from './highlights';
import type { RecordDocuments } from './recordDocuments';
import { type Views, lineInPage } from './views';

const MAX_HIGHLIGHTED = 50_000;

export interface Placement {
  viewColumn?: vscode.ViewColumn;
  preserveFocus?: boolean;
}

/** Takes the user from a report to log lines. */
export class LogNavigator {
  /** Counts the jumps, so that a slow jump does not override a later one. */
  private jumps = 0;
  private highlightings = 0;

  constructor(
    private readonly server: Server,
    private readonly views: Views,
    private readonly highlights: Highlights,
    private readonly records: RecordDocuments,
  ) {}

  /** Opens a log in `column` at a line, leaving the focus where it is. `highlight` marks all lines of those requests. */
  async reveal(scope: Scope, place: Destination, column: vscode.ViewColumn, highlight?: Filter): Promise<void> {
    if ('record' in place) return this.showRecord(scope, place, column);
    // Stepping through the highlighted requests leaves them highlighted.
    if (!this.highlights.has(place)) this.clearHighlight();
    const showing = this.show(place, { viewColumn: column, preserveFocus: true }, scope);
    await Promise.all([showing, highlight && this.highlight(scope, highlight)]);
  }

  /** Shows just the lines of the filtered requests, merged by time. */
  async openAsLog(scope: Scope, filter: Filter, title: string, column: vscode.ViewColumn): Promise<void> {
    const document = await this.views.openExcerpt(scope, filter, title);
    await vscode.window.showTextDocument(document, { viewColumn: column, preview: false });
    const view = this.views.of(document);
    if (view?.kind !== 'excerpt' || view.shown === view.total) return;
    void vscode.window.showInformationMessage(
      `IIS Log: These are the first ${formatCount(view.shown)} of ${counted(view.total, 'request')}. Narrow the filter, or export the lines to get all of them.`,
    );
  }

  clearHighlight(): void {
    this.highlightings++;
    this.highlights.set([]);
  }

  /** Opens a line in an ordinary editor if one can show the log, and otherwise in the paged view. */
  async show(place: Place, placement: Placement, scope?: Scope): Promise<void> {
    const jump = ++this.jumps;
    if (scope) this.views.rememberScope(place.file, scope);
    const document = scope?.spark || (await needsPages(place.file)) ? undefined : await openIfText(place.file);
    if (jump !== this.jumps) return;
    if (document) await showLine(document, place.line - 1, placement);
    else await this.showInPages(place, placement);
  }

  /** Shows a line, or the last line if the log is shorter. Returns the page, unless a later jump took over. */
  async showInPages({ file, line }: Place, placement: Placement = {}): Promise<LogPage | undefined> {
    const jump = ++this.jumps;
    const { document, page } = await this.views.openPage(file, line);
    if (jump !== this.jumps) return undefined;
    const editor = await showLine(document, lineInPage(Math.max(1, Math.min(line, page.last))), placement);
    await closeOtherPages(editor, file);
    return page;
  }

  /** Works out the document and line that would show each place, without opening anything. */
  async locate(places: Place[]): Promise<DocumentLine[]> {
    const paged = new Set<string>();
    for (const file of new Set(places.map((place) => place.file))) if (await needsPages(file)) paged.add(file);
    return places.map(({ file, line }) =>
      paged.has(file)
        ? { uri: pageUri(file, line).toString(), line: lineInPage(line) }
        : { uri: vscode.Uri.file(file).toString(), line: line - 1 },
    );
  }

  private async showRecord(scope: Scope, key: RecordKey, viewColumn: vscode.ViewColumn): Promise<void> {
    const jump = ++this.jumps;
    const document = await this.records.open(scope, key);
    if (jump === this.jumps) await showLine(document, 0, { viewColumn, preserveFocus: true });
  }

  private async highlight(scope: Scope, filter: Filter): Promise<void> {
    const highlighting = ++this.highlightings;
    const { rows, total } = await this.server.call('places', scope, { filter, limit: MAX_HIGHLIGHTED });
    if (highlighting !== this.highlightings) return;
    this.highlights.set(rows);
    if (total === rows.length) return;
    const message = `IIS Log: The first ${formatCount(rows.length)} of ${counted(total, 'line')} are highlighted.`;
    vscode.window.setStatusBarMessage(message, 10_000);
  }
}

/** VS Code refuses to open a file that looks binary, such as a renamed archive. */
async function openIfText(file: string): Promise<vscode.TextDocument | undefined> {
  return vscode.workspace.openTextDocument(vscode.Uri.file(file)).then(undefined, () => undefined);
}

async function showLine(document: vscode.TextDocument, line: number, placement: Placement): Promise<vscode.TextEditor> {
  const selection = new vscode.Range(line, 0, line, 0);
  const editor = await vscode.window.showTextDocument(document, { ...placement, selection, preview: true });
  // For a range of two lines, VS Code scrolls all the way left, where the labels are.
  editor.revealRange(
    selection.with({ end: selection.end.translate(1) }),
    vscode.TextEditorRevealType.InCenterIfOutsideViewport,
  );
  return editor;
}

/** Each page is a separate document, but a log should use only one tab, even if preview tabs are turned off. */
async function closeOtherPages({ document, viewColumn }: vscode.TextEditor, file: string): Promise<void> {
  const tabs = vscode.window.tabGroups.all.find((group) => group.viewColumn === viewColumn)?.tabs ?? [];
  const others = tabs.filter(
    ({ input, isPinned }) =>
      input instanceof vscode.TabInputText &&
      !isPinned &&
      parsePageUri(input.uri)?.file === file &&
      input.uri.toString() !== document.uri.toString(),
  );
  // A preview tab may be gone already.
  if (others.length > 0) await vscode.window.tabGroups.close(others, true).then(undefined, () => undefined);
}
