import * as vscode from 'vscode';
import { SQL_LANGUAGE } from '../common/protocol/queryEditor';

/** Lists the paths of the workspace folders that are on a disk. */
export function localFolders(): string[] {
  return (vscode.workspace.workspaceFolders ?? []).flatMap(({ uri }) => (uri.scheme === 'file' ? uri.fsPath : []));
}

export const samplesFolder = (extensionUri: vscode.Uri): string => vscode.Uri.joinPath(extensionUri, 'samples').fsPath;

/** Finds an editor group in which something can open without covering the group `column`. */
export function columnBeside(column: vscode.ViewColumn | undefined): vscode.ViewColumn {
  return (
    vscode.window.tabGroups.all.find((group) => group.viewColumn !== column)?.viewColumn ?? vscode.ViewColumn.Beside
  );
}

export async function openQuery(sql: string, viewColumn: vscode.ViewColumn): Promise<void> {
  const document = await vscode.workspace.openTextDocument({ language: SQL_LANGUAGE, content: `${sql}\n` });
  await vscode.window.showTextDocument(document, { viewColumn, preview: false });
}
