import * as vscode from 'vscode';
import { isWithin } from '../common/paths';
import type { Scope } from '../common/protocol/analysis';
import { LOG_LANGUAGE } from '../common/protocol/editor';
import type { Target } from '../common/protocol/panel';
import type { AzureSources } from './remote/azureSources';
import { sparkScope, usesSpark } from './connections/spark';
import { localFolders } from './workspace';

/**
 * Chooses a command's logs: the selection in the Explorer, or else the logs that the panel has `shown`, or else the
 * workspace. In a window without a folder, the open log takes the place of the workspace, and of logs that lack it.
 */
export function chooseTarget(shown: Target | undefined, clicked?: unknown, selected?: unknown): Target {
  const chosen = [Array.isArray(selected) && selected.length > 0 ? selected : clicked]
    .flat()
    .filter((item) => item instanceof vscode.Uri);
  const open = vscode.window.activeTextEditor?.document;
  if (chosen.length === 0 && !vscode.workspace.workspaceFolders?.length && open?.languageId === LOG_LANGUAGE) {
    const isShown = open.uri.scheme === 'file' ? includesPath(shown, open.uri.fsPath) : shown !== undefined;
    if (!isShown) chosen.push(open.uri);
  }
  if (chosen.length === 0) return shown ?? { kind: 'workspace' };
  if (chosen.some((uri) => uri.scheme !== 'file')) throw new Error('Reports need logs that are saved on a disk.');
  return { kind: 'paths', paths: chosen.map((uri) => uri.fsPath) };
}

/** Whether the target names this path, or a folder above it. */
export function includesPath(target: Target | undefined, path: string): boolean {
  return target?.kind === 'paths' && target.paths.some((root) => isWithin(root, path));
}

/** Turns what the user chose into what the engine needs. */
export class Scopes {
  constructor(
    private readonly secrets: vscode.SecretStorage,
    private readonly sources: AzureSources,
  ) {}

  async of(target: Target): Promise<Scope> {
    if (target.kind === 'paths') return { paths: target.paths };
    if (target.kind === 'azure') return this.sources.scope(target.address);
    if (usesSpark()) return sparkScope(this.secrets);
    const paths = localFolders();
    if (paths.length === 0 && vscode.workspace.workspaceFolders?.length)
      throw new Error('Reports need logs on a disk, and this workspace is virtual.');
    return { paths };
  }
}
