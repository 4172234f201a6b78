import * as vscode from 'vscode';
import { withChart } from '../../common/notebook/magics';
import { storedResult } from '../../common/notebook/results';
import {
  CHARTS,
  type CellResult,
  type ChartChoice,
  type FromRenderer,
  type NotebookMethods,
  RENDERER_ID,
  RESULT_MIME,
  notebookRequestName,
} from '../../common/protocol/notebook';
import type { LogNavigator } from '../editor/navigator';
import { showFailure } from '../progress';
import type { Server } from '../server';
import { columnBeside } from '../workspace';
import { toCellOutput } from './kernel';
import type { NotebookSettings } from './settings';

function findOutput(
  notebook: vscode.NotebookDocument,
  id: string,
): { cell: vscode.NotebookCell; result: CellResult } | undefined {
  for (const cell of notebook.getCells()) {
    // An output has the same id that its renderer receives, although the API's types omit it.
    const output = cell.outputs.find((one) => (one as { id?: string }).id === id);
    const item = output?.items.find(({ mime }) => mime === RESULT_MIME);
    const result = item && storedResult(JSON.parse(Buffer.from(item.data).toString()));
    if (result) return { cell, result };
  }
  return undefined;
}

/** Writes the chart choice into the cell and redraws the saved picture, as a single step to undo. */
async function keepChart(cell: vscode.NotebookCell, result: CellResult, chart: ChartChoice): Promise<void> {
  const { document, notebook, index } = cell;
  const data = new vscode.NotebookCellData(cell.kind, withChart(document.getText(), chart), document.languageId);
  data.outputs = [toCellOutput({ ...result, chart })];
  data.metadata = cell.metadata;
  data.executionSummary = cell.executionSummary;
  const edit = new vscode.WorkspaceEdit();
  edit.set(notebook.uri, [vscode.NotebookEdit.replaceCells(new vscode.NotebookRange(index, index + 1), [data])]);
  await vscode.workspace.applyEdit(edit);
}

/** Handles the user's clicks in a notebook's outputs. */
export function serveOutputs(server: Server, settings: NotebookSettings, navigator: LogNavigator): vscode.Disposable {
  async function act({ notebook, viewColumn }: vscode.NotebookEditor, action: FromRenderer): Promise<void> {
    const found = findOutput(notebook, action.outputId);
    if (!found) return;
    const { cell, result } = found;
    if (action.type === 'chart')
      return CHARTS.includes(action.chart) ? keepChart(cell, result, action.chart) : undefined;
    const { logs } = result;
    const { scope, file = '' } = await server.request<NotebookMethods['resolvePaths']['result']>(
      notebookRequestName('resolvePaths'),
      {
        logs,
        file: action.type === 'reveal' ? action.place.file : undefined,
        setting: await settings.of(notebook, logs),
      } satisfies NotebookMethods['resolvePaths']['params'],
    );
    const beside = columnBeside(viewColumn);
    if (action.type === 'reveal') await navigator.reveal(scope, { ...action.place, file }, beside);
    else await navigator.openAsLog(scope, action.filter, action.title, beside);
  }

  return vscode.notebooks
    .createRendererMessaging(RENDERER_ID)
    .onDidReceiveMessage(({ editor, message }) => act(editor, message as FromRenderer).catch(showFailure));
}
