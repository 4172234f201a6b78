import * as vscode from 'vscode';
import { type EntryInfo, LOG_LANGUAGE } from '../../common/protocol/editor';
import type { Server } from '../server';
import { ask } from './requests';
import type { Views } from './views';

/** The active editor, which must show a log or a view. */
export function logEditor(views: Views): vscode.TextEditor {
  const editor = vscode.window.activeTextEditor;
  if (editor && (editor.document.languageId === LOG_LANGUAGE || views.of(editor.document))) return editor;
  throw new Error(
    'This command needs a log in the active editor. For a file larger than 50 MB, use IIS Log: Open Paged View.',
  );
}

export async function entryAtCursor(server: Server, { document, selection }: vscode.TextEditor): Promise<EntryInfo> {
  if (document.languageId !== LOG_LANGUAGE) return {};
  const { line, character } = selection.active;
  return ask(server, 'entryAt', { uri: document.uri.toString(), line, character });
}
