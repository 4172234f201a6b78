import * as vscode from 'vscode';
import { baseName } from '../../common/fileNames';
import type { SourceLine } from '../../common/protocol/reports';
import { matchSourcePath } from '../../common/sourcePaths';

/** A path from a log is only ever compared with the workspace's own files. It is never opened itself. */

const BUILD_OUTPUT = '**/{node_modules,bin,obj}/**';
const MAX_NAMES = 100;
const MAX_CANDIDATES = 5000;

/** Any character that may have a meaning in a glob becomes a wildcard. */
const toGlob = (path: string): string => baseName(path).replace(/[^\w.-]/g, '?');

async function findCandidates(paths: string[]): Promise<vscode.Uri[]> {
  const names = [...new Set(paths.map(toGlob))].filter(Boolean).slice(0, MAX_NAMES);
  if (names.length === 0) return [];
  return vscode.workspace.findFiles(`**/{${names.join(',')}}`, BUILD_OUTPUT, MAX_CANDIDATES);
}

/** Returns those of a stack's source paths that have a file in the workspace. */
export async function findSources(paths: string[]): Promise<{ found: string[] }> {
  const candidates = await findCandidates(paths);
  return { found: paths.filter((path) => matchSourcePath(path, candidates).length > 0) };
}

export async function openSource({ path, line }: SourceLine, viewColumn: vscode.ViewColumn): Promise<void> {
  const matches = matchSourcePath(path, await findCandidates([path]));
  if (matches.length === 0) throw new Error(`${baseName(path)} is not in this workspace.`);
  const items = matches.map((uri) => ({ label: vscode.workspace.asRelativePath(uri), uri }));
  const placeHolder = `Several files in the workspace could be ${baseName(path)}. Choose one.`;
  const chosen = items.length === 1 ? items[0] : await vscode.window.showQuickPick(items, { placeHolder });
  const start = new vscode.Position(Math.max(0, line - 1), 0);
  if (chosen)
    await vscode.window.showTextDocument(chosen.uri, { viewColumn, selection: new vscode.Range(start, start) });
}
