import { RECORD_HEAD_BYTES, detectRecordFormat } from '../formats/server/detect';
import { DiskFile } from './diskFile';
import { isNamedLikeConfiguration, isNamedLikeRecords, isNeverLog, mayHoldRecords } from './fileNames';

/**
 * Whether a file that was found in a folder should be loaded. A project is full of XML, so only the start of such a file
 * is read, and it is neither cached nor mentioned unless it is of a known format.
 */
export function isWorthReading(path: string): boolean {
  if (!mayHoldRecords(path)) return !isNeverLog(path);
  let file: DiskFile | undefined;
  try {
    file = new DiskFile(path, RECORD_HEAD_BYTES);
    return detectRecordFormat(file.read(0, RECORD_HEAD_BYTES)) !== undefined;
  } catch {
    // The load then says why it cannot be read.
    return isNamedLikeRecords(path) || isNamedLikeConfiguration(path);
  } finally {
    file?.close();
  }
}
