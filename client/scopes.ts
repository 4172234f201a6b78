import * as vscode from 'vscode';
import type { Scope } from '../common/protocol/analysis';
import type { Target } from '../common/protocol/panel';
import type { AzureSources } from './remote/azureSources';
import { sparkScope, usesSpark } from './connections/spark';
import { localFolders } from './workspace';

/** Chooses a command's logs: the selection in the Explorer, or else the workspace, or else the open file. */
export function chooseTarget(clicked?: unknown, selected?: unknown): Target {
  const chosen = [Array.isArray(selected) && selected.length > 0 ? selected : clicked]
    .flat()
    .filter((item) => item instanceof vscode.Uri);
  const open = vscode.window.activeTextEditor?.document;
  if (chosen.length === 0 && !vscode.workspace.workspaceFolders?.length && open?.languageId === 'iislog')
    chosen.push(open.uri);
  if (chosen.length === 0) return { kind: 'workspace' };
  if (chosen.some((uri) => uri.scheme !== 'file')) throw new Error('Reports need logs that are saved on a disk.');
  return { kind: 'paths', paths: chosen.map((uri) => uri.fsPath) };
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
