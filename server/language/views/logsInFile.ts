import { statSync } from 'node:fs';
import { describeError } from '../../../common/failure';
import type { Work } from '../../../common/protocol/catalog';
import type { EditorResult } from '../../../common/protocol/editor';
import type { ReadOptions } from '../../formats/options';
import { DiskFile } from '../../sources/diskFile';
import { listMembers } from '../../sources/logStream';

/** Looks only at the start of the file, or of each member of an archive. */
export async function logsIn(path: string, options: ReadOptions, work: Work): Promise<EditorResult<'logsIn'>> {
  const result: EditorResult<'logsIn'> = { files: [], unreadable: [] };
  let file: DiskFile | undefined;
  try {
    file = new DiskFile(path, statSync(path).size);
    for await (const member of listMembers(file, path, options)) {
      if (work.signal?.aborted) break;
      await member.open().then(
        ({ detection }) => detection && result.files.push(member.name),
        (error: unknown) => result.unreadable.push(`${member.name}: ${describeError(error)}`),
      );
    }
  } catch (error) {
    result.unreadable.push(`${path}: ${describeError(error)}`);
  } finally {
    file?.close();
  }
  return result;
}
