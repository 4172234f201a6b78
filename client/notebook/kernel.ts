import * as vscode from 'vscode';
import { escapeErrorText, renderOutputs } from '../../common/notebook/outputs';
import type { Progress } from '../../common/protocol/catalog';
import { CELL_LANGUAGE, type CellResult, KERNEL_NAME, notebookRequestName } from '../../common/protocol/notebook';
import { Queue } from '../../common/queue';
import { PROGRESS_AFTER_MS } from '../progress';
import type { Server } from '../server';
import { NOTEBOOK_TYPE, type NotebookSettings } from './settings';

const { NotebookCellOutput: Output, NotebookCellOutputItem: Item } = vscode;

export function toCellOutput(result: CellResult): vscode.NotebookCellOutput {
  const items = Object.entries(renderOutputs(result)).map(([mime, data]) =>
    Item.text(typeof data === 'string' ? data : JSON.stringify(data), mime),
  );
  return new Output(items, { outputType: 'display_data', metadata: {} });
}

export function isOurs({ notebookType, metadata }: vscode.NotebookDocument): boolean {
  const { kernelspec } = (metadata.metadata ?? {}) as { kernelspec?: { name?: string } };
  return notebookType === NOTEBOOK_TYPE && kernelspec?.name === KERNEL_NAME;
}

/** The kernel "IIS Log". It keeps no state: a cell's meaning is in the text above it. */
export class Kernel implements vscode.Disposable {
  private readonly controller = vscode.notebooks.createNotebookController(KERNEL_NAME, NOTEBOOK_TYPE, 'IIS Log');
  private readonly queues = new WeakMap<vscode.NotebookDocument, Queue>();
  private readonly opening: vscode.Disposable;
  private runs = 0;

  constructor(
    private readonly server: Server,
    private readonly settings: NotebookSettings,
  ) {
    const { controller } = this;
    controller.description = 'SQL and reports on web logs';
    // A notebook that was written for Spark has `%%sql` cells in the other two languages.
    controller.supportedLanguages = [CELL_LANGUAGE, 'sql', 'python'];
    controller.supportsExecutionOrder = true;
    controller.executeHandler = (cells, notebook) => this.runAll(cells, notebook);
    const prefer = (notebook: vscode.NotebookDocument): void => {
      if (isOurs(notebook)) controller.updateNotebookAffinity(notebook, vscode.NotebookControllerAffinity.Preferred);
    };
    this.opening = vscode.workspace.onDidOpenNotebookDocument(prefer);
    vscode.workspace.notebookDocuments.forEach(prefer);
  }

  dispose(): void {
    this.opening.dispose();
    this.controller.dispose();
  }

  /** As in Jupyter, a cell that fails or is cancelled ends the run. */
  private async runAll(cells: vscode.NotebookCell[], notebook: vscode.NotebookDocument): Promise<void> {
    const queue = this.queues.get(notebook) ?? new Queue();
    this.queues.set(notebook, queue);
    let shouldContinue = true;
    const runs = cells.map(async (cell) => {
      const execution = this.controller.createNotebookCellExecution(cell);
      const waiting = new AbortController();
      execution.token.onCancellationRequested(() => waiting.abort());
      let success: boolean | undefined;
      const run = async (): Promise<void> => {
        if (!shouldContinue || cell.index < 0) return;
        success = await this.run(execution);
        shouldContinue = success === true;
      };
      await queue.add(run, waiting.signal).catch(() => undefined);
      execution.end(success, success === undefined ? undefined : Date.now());
    });
    await Promise.allSettled(runs);
  }

  /** Returns whether the cell succeeded, or undefined if it was cancelled. */
  private async run(execution: vscode.NotebookCellExecution): Promise<boolean | undefined> {
    const { cell, token } = execution;
    execution.executionOrder = ++this.runs;
    execution.start(Date.now());
    let latest: Progress | undefined;
    let shown: string | undefined;
    const timer = setInterval(() => {
      const text = `${escapeErrorText(latest?.message ?? 'Looking for logs')}…`;
      if (text !== shown) void execution.replaceOutput(new Output([Item.text((shown = text))]));
    }, PROGRESS_AFTER_MS);
    try {
      const result = await this.server
        .request<CellResult | null>(notebookRequestName('runCell'), await this.settings.place(cell), {
          token,
          onProgress: (progress) => (latest = progress),
        })
        .finally(() => clearInterval(timer));
      await execution.replaceOutput(result ? toCellOutput(result) : []);
      return true;
    } catch (error) {
      clearInterval(timer);
      const message = escapeErrorText((error as Error).message);
      const item = token.isCancellationRequested
        ? Item.text('Cancelled.')
        : Item.error({ name: 'Error', message, stack: message });
      await execution.replaceOutput(new Output([item]));
      return token.isCancellationRequested ? undefined : false;
    }
  }
}
