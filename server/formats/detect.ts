import type { FileProperties } from './format';
import { FORMATS, type FormatId } from './index';
import type { ReadOptions } from './options';

export interface Detection extends FileProperties {
  format: FormatId;
}

/** Tells from the start of a file, as UTF-8, whether it is a log. `tail` is its end. */
export function detect(head: Buffer, options: ReadOptions, tail?: Buffer): Detection | undefined {
  for (const format of Object.keys(FORMATS) as FormatId[]) {
    const properties = FORMATS[format].detect(head, options, tail);
    if (properties) return { format, ...properties };
  }
  return undefined;
}
