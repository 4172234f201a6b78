import type { ReadOptions } from '../options';
import { HTTPERR_LAYOUTS, fitsHttperr, sampleFields, toIisLayout } from './defaultLayouts';
import type { Entry } from './entry';
import type { LayoutSource } from './layout';
import { layoutFor } from './layoutBuilder';
import { configuredLayout } from './logFormat';
import { NCSA_STATUS, NCSA_TIME } from './ncsa';
import { isAddress } from './numbers';
import { readEntry } from './readEntry';

/** Returns the layout of an NCSA or native line, and leaves the line in `entry`. They are unmistakable anywhere. */
export function recognise(entry: Entry, start: number, end: number, options: ReadOptions): LayoutSource | undefined {
  const { values } = entry;
  const line = values.bytes.subarray(start, end);
  const fits = (source: LayoutSource): boolean => !readEntry(entry, layoutFor(source, options), start, end);
  if (line.includes('] ') && fits({ syntax: 'ncsa' })) {
    if (!Number.isNaN(entry.numbers[NCSA_STATUS]) && !values.isAbsent(NCSA_TIME)) return { syntax: 'ncsa' };
  }
  const startsWithAddress = /^"?[\da-f.:%]{3,50}"? *[,;\t]/i.test(line.toString('latin1', 0, 60));
  if (startsWithAddress && fits({ syntax: 'native' }) && isAddress(values.bytes, values.starts[0], values.ends[0])) {
    return { syntax: 'native' };
  }
  return undefined;
}

/**
 * The same where no layout is in force yet, so that the configured one and guessed W3C fields are tried too.
 * `inferredFields` is what several lines of the file showed.
 */
export function recogniseFirst(
  entry: Entry,
  start: number,
  end: number,
  options: ReadOptions,
  inferredFields?: string,
): LayoutSource | undefined {
  const { values } = entry;
  const fits = (source: LayoutSource): boolean => !readEntry(entry, layoutFor(source, options), start, end);
  const configured = configuredLayout(options);
  if (configured && fits(configured)) return configured;
  const recognised = recognise(entry, start, end, options);
  const first = values.bytes[start];
  if (recognised || first < 0x30 || first > 0x39) return recognised;
  const httperr = HTTPERR_LAYOUTS.find((source) => fits(source) && fitsHttperr(layoutFor(source, options), values));
  if (httperr) return httperr;
  const fields = inferredFields ?? sampleFields(values.bytes.subarray(start, end));
  return fields && fits(toIisLayout(fields)) ? toIisLayout(fields) : undefined;
}
