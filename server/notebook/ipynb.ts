import { readFile } from 'node:fs/promises';
import { Failure, describeError } from '../../common/failure';
import { escapeErrorText, renderOutputs } from '../../common/notebook/outputs';
import type { CellResult } from '../../common/protocol/notebook';

/** The part of nbformat 4 that running a notebook touches. Everything else in a file is preserved. */

export interface NotebookCell {
  cell_type: string;
  source: string | string[];
  execution_count?: number | null;
  outputs?: object[];
}

export interface Notebook {
  nbformat: number;
  cells: NotebookCell[];
  metadata?: { iislog?: { checksum?: string } };
}

export async function readNotebook(path: string): Promise<Notebook> {
  let notebook: Partial<Notebook> | null;
  try {
    notebook = JSON.parse((await readFile(path, 'utf8')).replace(/^\ufeff/, '')) as typeof notebook;
  } catch (error) {
    throw new Failure(
      `Cannot read ${path}: ${error instanceof SyntaxError ? 'it is not JSON' : describeError(error)}.`,
    );
  }
  const isCell = (cell: NotebookCell | null): boolean =>
    typeof cell?.cell_type === 'string' && [cell.source].flat().every((line) => typeof line === 'string');
  if (notebook?.nbformat !== 4 || !Array.isArray(notebook.cells) || !notebook.cells.every(isCell))
    throw new Failure(`Cannot read ${path}: it is not a Jupyter notebook in format 4.`);
  return notebook as Notebook;
}

export const joinSource = ({ source }: NotebookCell): string => [source].flat().join('');

const splitSource = (text: string): string[] => text.split(/(?<=\n)/);

export function resultOutput(result: CellResult): object {
  const forms = Object.entries(renderOutputs(result)).map(([mime, data]) => [
    mime,
    typeof data === 'string' ? splitSource(data) : data,
  ]);
  return { data: Object.fromEntries(forms) as object, metadata: {}, output_type: 'display_data' };
}

export function errorOutput(message: string): object {
  const evalue = escapeErrorText(message);
  return { ename: 'Error', evalue, output_type: 'error', traceback: evalue.split('\n') };
}

/** Laid out as Jupyter and VS Code do. */
export const notebookText = (notebook: Notebook): string => `${JSON.stringify(notebook, null, 1)}\n`;
