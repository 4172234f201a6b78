import { writeFile } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { Failure } from '../../common/failure';
import type { Work } from '../../common/protocol/catalog';
import type { NotebookSetting } from '../../common/protocol/notebook';
import { isStorageAddress } from '../../common/storageAddress';
import { Engine } from '../analysis/engine';
import { parseEngineSettings } from '../analysis/settings';
import { type Notebook, errorOutput, notebookText, readNotebook, resultOutput, joinSource } from '../notebook/ipynb';
import { isUnchangedOutput, withOutputMark } from '../notebook/outputMark';
import { runCell } from '../notebook/run';
import { type Surroundings, writeSafely } from '../output/safeWrite';
import { parseScope } from './remote';
import type { CommonOptions } from './run';
import { showProgress, warn } from './terminal';

const A_CELL_FAILED = 1;
const INTERRUPTED = 130;

/** The paths on the command line take the place of the workspace. */
function createNotebookSetting(file: string, paths: string[], { spark, entra }: CommonOptions): NotebookSetting {
  const folder = dirname(resolve(file));
  const everything = { conditions: [] };
  const local = spark === undefined ? paths.filter((path) => !isStorageAddress(path)) : [];
  return {
    folder,
    workspaceFolders: local.map((path) => resolve(path)),
    roots: [folder, ...local.map((path) => resolve(path))],
    workspace: parseScope(paths.length > 0 || spark !== undefined ? paths : [folder], { spark, entra }, everything),
    sources: paths.filter(isStorageAddress).map((address) => parseScope([address], { entra }, everything)),
  };
}

/** No cell depends on another having run, so one that fails does not stop the rest. */
async function runCells(engine: Engine, notebook: Notebook, setting: NotebookSetting, work: Work): Promise<void> {
  const cells: string[] = [];
  for (const [index, cell] of notebook.cells.entries()) {
    if (cell.cell_type !== 'code') continue;
    cell.execution_count = cells.push(joinSource(cell));
    try {
      const result = await runCell(engine, { cells, setting }, work);
      cell.outputs = result ? [resultOutput(result)] : [];
    } catch (error) {
      if (!(error instanceof Failure) || work.signal?.aborted) throw error;
      cell.outputs = [errorOutput(error.message)];
      warn(`Cell ${index + 1}: ${error.message}`);
      process.exitCode = A_CELL_FAILED;
    }
  }
}

export async function notebook(
  file: string,
  paths: string[],
  options: CommonOptions & { output: string },
): Promise<void> {
  if (!/\.ipynb$/i.test(options.output)) throw new Failure('The name after --output must end in .ipynb.');
  const content = await readNotebook(file);
  const setting = createNotebookSetting(file, paths, options);
  const threading = { script: new URL('./reader.mjs', import.meta.url) };
  const { cacheRoot } = await parseEngineSettings(options, threading);
  const engine = new Engine(() => options, threading);
  const controller = new AbortController();
  process.once('SIGINT', () => controller.abort());
  try {
    // The .ipynb ending ensures that the output is not a log. The cells run only once the output proves writable.
    const surroundings: Surroundings = {
      files: [],
      leftOut: [],
      cacheRoot,
      mayReplace: (path) => isUnchangedOutput(path, file),
    };
    await writeSafely(options.output, surroundings, async (draft) => {
      await writeFile(draft, '', { flag: 'wx' });
      await runCells(engine, content, setting, { signal: controller.signal, progress: showProgress });
      await writeFile(draft, notebookText(withOutputMark(content)));
    });
    warn(`Wrote ${options.output}.`);
  } catch (error) {
    if (!controller.signal.aborted) throw error;
    process.exitCode = INTERRUPTED;
  } finally {
    await engine.close();
  }
}
