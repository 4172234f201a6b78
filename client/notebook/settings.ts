import { dirname } from 'node:path';
import * as vscode from 'vscode';
import type { CellInPlace, NotebookSetting } from '../../common/protocol/notebook';
import type { AzureSources } from '../remote/azureSources';
import type { Scopes } from '../scopes';
import { localFolders, samplesFolder } from '../workspace';

export const NOTEBOOK_TYPE = 'jupyter-notebook';

const ALLOWED_PATHS_KEY = 'notebooks.allowedPaths';

export const notebookFolder = ({ uri }: vscode.NotebookDocument): string | undefined =>
  uri.scheme === 'file' ? dirname(uri.fsPath) : undefined;

export const listCode = (cells: vscode.NotebookCell[]): string[] =>
  cells.flatMap(({ kind, document }) => (kind === vscode.NotebookCellKind.Code ? document.getText() : []));

/** Decides where a notebook runs and what it may read. Nothing in the notebook itself can widen that. */
export class NotebookSettings {
  private readonly samples: string;

  constructor(
    private readonly context: vscode.ExtensionContext,
    private readonly scopes: Scopes,
    private readonly sources: AzureSources,
  ) {
    this.samples = samplesFolder(context.extensionUri);
  }

  /** Lets this workspace's notebooks read logs outside it. Only for a path that the user has chosen. */
  allow(path: string): void {
    const others = this.allowedPaths.filter((other) => other !== path);
    void this.context.workspaceState.update(ALLOWED_PATHS_KEY, [...others, path]);
  }

  private get allowedPaths(): string[] {
    return this.context.workspaceState.get(ALLOWED_PATHS_KEY, []);
  }

  /** Only the storage sources that `texts` mention are included, because each carries its secret. */
  async of(notebook: vscode.NotebookDocument, texts: string[]): Promise<NotebookSetting> {
    const [own, folders] = [notebookFolder(notebook), localFolders()];
    const roots = folders.length === 0 && own ? [own] : folders;
    const workspace = await this.scopes.of({ kind: 'workspace' });
    const named = this.sources.list().filter(({ address }) => texts.some((text) => text.includes(address)));
    return {
      folder: own ?? folders[0],
      workspaceFolders: folders,
      samples: this.samples,
      roots: [...roots, this.samples, ...this.allowedPaths],
      workspace: workspace.spark ? workspace : { paths: roots },
      sources: await Promise.all(named.map(({ address }) => this.sources.scope(address))),
    };
  }

  async place({ notebook, index }: vscode.NotebookCell): Promise<CellInPlace> {
    const cells = listCode(notebook.getCells(new vscode.NotebookRange(0, index + 1)));
    return { cells, setting: await this.of(notebook, cells) };
  }
}
