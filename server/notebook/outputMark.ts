import { createHash } from 'node:crypto';
import { realpathSync } from 'node:fs';
import { type Notebook, readNotebook, joinSource } from './ipynb';

/** How `iislog notebook` recognises its own output on a machine whose cache has never seen it. */

/** Hashes the parsed content rather than the bytes, because git may change line endings. */
function hashNotebook({ metadata, ...rest }: Notebook): string {
  const content = JSON.stringify([rest, { ...metadata, iislog: undefined }]);
  return createHash('sha1').update(content).digest('hex');
}

export function withOutputMark(notebook: Notebook): Notebook {
  return { ...notebook, metadata: { ...notebook.metadata, iislog: { checksum: hashNotebook(notebook) } } };
}

/** Whether the file is an unchanged output. Output from a release that wrote no checksum must be a fully run copy of `input`. */
export async function isUnchangedOutput(path: string, input: string): Promise<boolean> {
  const notebook = await readNotebook(path).catch(() => undefined);
  if (!notebook) return false;
  const mark = notebook.metadata?.iislog;
  if (mark) return mark.checksum === hashNotebook(notebook);
  const sources = ({ cells }: Notebook): string =>
    JSON.stringify(cells.map((cell) => [cell.cell_type, joinSource(cell)]));
  const counts = notebook.cells.filter((cell) => cell.cell_type === 'code').map((cell) => cell.execution_count);
  const wasRun = counts.length > 0 && counts.every((count, index) => count === index + 1);
  const isInput = realpathSync.native(path) === realpathSync.native(input);
  return wasRun && !isInput && sources(notebook) === sources(await readNotebook(input));
}
