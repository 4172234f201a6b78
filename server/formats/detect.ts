import type { FileProperties } from './format';
import { FORMATS, type FormatId } from './index';
import type { ReadOptions } from './options';

export interface Detection extends FileProperties {
  format: FormatId;
}

/** Detects a log's format from the start of the file, given as UTF-8. `tail` is the end of the file. */
export function detect(head: Buffer, options: ReadOptions, tail?: Buffer, name?: string): Detection | undefined {
  for (const format of Object.keys(FORMATS) as FormatId[]) {
    const properties = FORMATS[format].detect(head, options, tail, name);
    if (properties) return { format, ...properties };
  }
  return undefined;
}
