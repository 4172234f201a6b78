import { randomUUID } from 'node:crypto';
import { basename, isAbsolute, relative, sep } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import * as vscode from 'vscode';
import { askedFor, buildCodeCell, buildMarkdownCell } from '../../common/notebook/additions';
import { logsInForce } from '../../common/notebook/magics';
import type { Filter } from '../../common/protocol/filter';
import { type Addition, CELL_LANGUAGE, KERNEL_NAME, NOTEBOOK_METADATA } from '../../common/protocol/notebook';
import type { Target } from '../../common/protocol/panel';
import { usesSpark } from '../connections/spark';
import { localFolders } from '../workspace';
import { isOurs } from './kernel';
import { NOTEBOOK_TYPE, type NotebookSettings, listCode, notebookFolder } from './settings';

const INTRODUCTION = `# Investigation

Each cell contains an SQL query, or a report such as \`%slowest --top 10 --filter status=5xx\`. Type \`%\` to see them all. Click a row to open its log lines.`;

function createCell(language: string, text: string): vscode.NotebookCellData {
  const kind = language === 'markdown' ? vscode.NotebookCellKind.Markup : vscode.NotebookCellKind.Code;
  const cell = new vscode.NotebookCellData(kind, text, language);
  cell.metadata = { id: randomUUID().slice(0, 8), metadata: {} };
  return cell;
}

function untitled(cells: vscode.NotebookCellData[]): Thenable<vscode.NotebookDocument> {
  const data = new vscode.NotebookData(cells);
  data.metadata = { metadata: NOTEBOOK_METADATA, nbformat: 4, nbformat_minor: 5 };
  return vscode.workspace.openNotebookDocument(NOTEBOOK_TYPE, data);
}

/** Makes notebooks, and adds to them what the panel shows. */
export class Notebooks implements vscode.Disposable {
  private last: vscode.NotebookDocument | undefined;
  private readonly watching = vscode.window.onDidChangeActiveNotebookEditor((editor) => {
    if (editor && isOurs(editor.notebook)) this.last = editor.notebook;
  });

  constructor(
    private readonly extensionId: string,
    private readonly settings: NotebookSettings,
  ) {}

  dispose(): void {
    this.watching.dispose();
  }

  async create({ target, filter }: { target: Target; filter: Filter }): Promise<void> {
    // Some conditions cannot be written in a cell. The period always can.
    const content = askedFor('findings', { filter }) ?? {
      name: 'findings',
      filter: { ...filter, conditions: [] },
      values: {},
    };
    const logs = this.toLogPaths(target, undefined);
    const first = buildCodeCell({ title: '', content }, logs.length > 0 ? logs : undefined);
    await this.show(await untitled([createCell('markdown', INTRODUCTION), createCell(CELL_LANGUAGE, first)]), {});
  }

  /** Appends to the notebook that was used last, or to a new one, and runs the new cell. */
  async add(addition: Addition, target: Target, viewColumn: vscode.ViewColumn): Promise<void> {
    const tabs = vscode.window.tabGroups.all.flatMap((group) => group.tabs);
    const hasTab = ({ uri }: vscode.NotebookDocument): boolean =>
      tabs.some(({ input }) => input instanceof vscode.TabInputNotebook && input.uri.toString() === uri.toString());
    const open = vscode.workspace.notebookDocuments.filter((one) => isOurs(one) && hasTab(one));
    const notebook = open.find((one) => one === this.last) ?? open.at(-1) ?? (await untitled([]));

    const logs = this.toLogPaths(target, notebookFolder(notebook));
    const isInForce = JSON.stringify(logs) === JSON.stringify(logsInForce(listCode(notebook.getCells())));
    const cells = [
      createCell('markdown', buildMarkdownCell(addition)),
      createCell(CELL_LANGUAGE, buildCodeCell(addition, isInForce ? undefined : logs)),
    ];
    const start = notebook.cellCount;
    const edit = new vscode.WorkspaceEdit();
    edit.set(notebook.uri, [vscode.NotebookEdit.insertCells(start, cells)]);
    if (!(await vscode.workspace.applyEdit(edit))) throw new Error('The notebook cannot be changed.');
    const editor = await this.show(notebook, { viewColumn, preserveFocus: true });
    const ranges = [{ start: start + 1, end: start + 2 }];
    await vscode.commands.executeCommand('notebook.cell.execute', { ranges, document: notebook.uri });
    editor.revealRange(new vscode.NotebookRange(start, start + 1), vscode.NotebookEditorRevealType.AtTop);
  }

  private async show(
    notebook: vscode.NotebookDocument,
    options: vscode.NotebookDocumentShowOptions,
  ): Promise<vscode.NotebookEditor> {
    const notebookEditor = await vscode.window.showNotebookDocument(notebook, { ...options, preview: false });
    this.last = notebook;
    const kernel = { notebookEditor, id: KERNEL_NAME, extension: this.extensionId };
    await vscode.commands.executeCommand('notebook.selectKernel', kernel);
    return notebookEditor;
  }

  /** Returns the paths by which a notebook in `folder` refers to the logs. An unsaved notebook has no folder. */
  private toLogPaths(target: Target, folder: string | undefined): string[] {
    if (target.kind !== 'paths') return target.kind === 'azure' ? [target.address] : [];
    const folders = localFolders();
    // No path is needed for the workspace, so the notebook can be saved anywhere.
    if (isDeepStrictEqual(target.paths, folders) && !usesSpark()) return [];
    return target.paths.map((path) => {
      const isInWorkspace = vscode.workspace.getWorkspaceFolder(vscode.Uri.file(path)) !== undefined;
      if (!isInWorkspace) this.settings.allow(path);
      // Once the notebook is saved in a subfolder, `.` would mean that subfolder.
      if (folder === undefined && path === folders[0]) return `../${basename(path)}`;
      const way = isInWorkspace ? relative(folder ?? folders[0], path) : path;
      return isAbsolute(way) ? way : way.replaceAll(sep, '/') || '.';
    });
  }
}
