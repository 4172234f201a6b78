import * as vscode from 'vscode';
import { MAY_BE_HEADING } from '../../common/headings';
import { LIMITS } from '../../common/limits';
import { LOG_LANGUAGE } from '../../common/protocol/editor';
import type { Server } from '../server';
import { ask } from './requests';

/** The languages that VS Code and other extensions give to generic text files and tables. */
const UNCLAIMED = ['log', 'plaintext', 'csv', 'tsv', 'csv (semicolon)'];
/** The output panel and VS Code's input boxes are not logs, and our own views already have a language. */
const IGNORED_SCHEMES = /^(output|vscode-(?!remote|vfs|userdata).*|iislog-.*)$/;
const REFUSED_KEY = 'editor.notLogs';
const MAX_REFUSED = 200;
const AFTER_EDIT_MS = 300;
/** A title and a few directives may come before the heading row. */
const HEADING_LINES = 8;

const HEADER = /^\W{0,4}#\s*(fields\s*:|software\s*:\s*microsoft)/im;
const ADDRESS = String.raw`[\da-f.:%]{3,60}`;
/** How an entry without a header starts: W3C, IIS native, NCSA. */
const ENTRY = new RegExp(
  String.raw`^(\d{4}-\d\d-\d\d\s+\d\d:\d\d:\d\d\s+(\S+\s+){0,2}(${ADDRESS}|[A-Z]+\s+/\S*)\s|${ADDRESS}, ?[^,]*, ?\d+[/.-]|.{1,400} \[\d[^\]\n]{10,40}\] .{0,200}")`,
  'm',
);

/** Gives a log its language by its content, unless the user has chosen another. */
export class LanguageDetection implements vscode.Disposable {
  /** The language that each open document had last. A change of language closes and reopens the same object. */
  private readonly languages = new WeakMap<vscode.TextDocument, string>();
  private readonly chosen = new WeakSet<vscode.TextDocument>();
  private readonly edited = new WeakSet<vscode.TextDocument>();
  private readonly subscriptions: vscode.Disposable;

  constructor(
    private readonly server: Server,
    private readonly memory: vscode.Memento,
  ) {
    this.subscriptions = vscode.Disposable.from(
      vscode.workspace.onDidOpenTextDocument((document) => this.opened(document)),
      vscode.workspace.onDidChangeTextDocument((event) => this.changed(event)),
    );
    for (const document of vscode.workspace.textDocuments) this.opened(document);
  }

  dispose(): void {
    this.subscriptions.dispose();
  }

  private opened(document: vscode.TextDocument): void {
    const previous = this.languages.get(document);
    this.languages.set(document, document.languageId);
    if (previous === undefined) this.examine(document);
    else if (previous === LOG_LANGUAGE) this.setRefused(document, true);
    else if (document.languageId === LOG_LANGUAGE) this.setRefused(document, false);
    // VS Code guesses a language for pasted text by itself; for a saved file, only the user changes it.
    else if (document.isUntitled) this.examine(document);
    else this.chosen.add(document);
  }

  /** Handles lines pasted into an empty editor, and a log that was empty when it was opened. */
  private changed({ document, contentChanges }: vscode.TextDocumentChangeEvent): void {
    if (!UNCLAIMED.includes(document.languageId) || this.edited.has(document)) return;
    if (!contentChanges.some(({ rangeOffset, text }) => rangeOffset < LIMITS.sniffBytes && text.length > 1)) return;
    this.edited.add(document);
    setTimeout(() => (this.edited.delete(document), this.examine(document)), AFTER_EDIT_MS);
  }

  private examine(document: vscode.TextDocument): void {
    if (!this.isUndecided(document)) return;
    const head = readHead(document);
    // These cheap checks avoid starting the server for most files. The server makes the final decision.
    const isTable = /[,;\t]|cs-/.test(head) && MAY_BE_HEADING.test(head.split('\n', HEADING_LINES).join());
    const hasFormat = vscode.workspace.getConfiguration('iisLog').get('logFormat', '') !== '';
    if (!HEADER.test(head) && !ENTRY.test(head) && !isTable && !hasFormat) return;
    ask(this.server, 'isLog', { head })
      .then(async (isLog) => {
        if (isLog && this.isUndecided(document)) await vscode.languages.setTextDocumentLanguage(document, LOG_LANGUAGE);
      })
      // The language client shows its own message when it cannot start.
      .catch(() => undefined);
  }

  private isUndecided(document: vscode.TextDocument): boolean {
    const { uri, languageId, isClosed } = document;
    if (isClosed || !UNCLAIMED.includes(languageId) || IGNORED_SCHEMES.test(uri.scheme)) return false;
    return !this.chosen.has(document) && !this.refused().includes(uri.toString()) && !isAssociated(document);
  }

  private refused(): string[] {
    return this.memory.get<string[]>(REFUSED_KEY, []);
  }

  private setRefused(document: vscode.TextDocument, isRefused: boolean): void {
    if (isRefused) this.chosen.add(document);
    const uri = document.uri.toString();
    const refused = this.refused();
    // VS Code reuses the names of untitled documents, so they are not remembered.
    if (document.isUntitled || refused.includes(uri) === isRefused) return;
    const changed = isRefused ? [...refused, uri].slice(-MAX_REFUSED) : refused.filter((other) => other !== uri);
    void this.memory.update(REFUSED_KEY, changed);
  }
}

/** Reads whole lines from the start, about as many as the server examines in a file. */
function readHead(document: vscode.TextDocument): string {
  let head = '';
  for (let line = 0; line < document.lineCount && head.length < LIMITS.sniffBytes; line++)
    head += `${document.lineAt(line).text.slice(0, LIMITS.sniffBytes)}\n`;
  return head;
}

/** Whether the user's `files.associations` name a language for it. */
function isAssociated(document: vscode.TextDocument): boolean {
  const associations = vscode.workspace.getConfiguration('files', document).get<object>('associations', {});
  return Object.keys(associations).some(
    (pattern) => vscode.languages.match({ pattern: pattern.includes('/') ? pattern : `**/${pattern}` }, document) > 0,
  );
}
