import type { ReadOptions } from '../options';
import type { Entry } from './entry';
import type { LayoutSource } from './layout';
import { layoutFor } from './layoutBuilder';
import { NCSA_STATUS, NCSA_TIME } from './ncsa';
import { isAddress } from './numbers';
import { readEntry } from './readEntry';
import { clearlyFits, listDefaultLayouts } from './defaultLayouts';

/**
 * The layout of a line that has no header. The parsed line is left in `entry`. NCSA and native lines
 * are unmistakable wherever they occur. Default W3C layouts are tried only if `mayGuess`.
 */
export function recognise(
  entry: Entry,
  start: number,
  end: number,
  options: ReadOptions,
  mayGuess: boolean,
): LayoutSource | undefined {
  const { values } = entry;
  const line = values.bytes.subarray(start, end);
  const fits = (source: LayoutSource): boolean => !readEntry(entry, layoutFor(source, options), start, end);
  if (mayGuess && options.logFormat && fits({ syntax: 'configured' })) return { syntax: 'configured' };
  if (line.includes('] ') && fits({ syntax: 'ncsa' })) {
    if (!Number.isNaN(entry.numbers[NCSA_STATUS]) && !values.isAbsent(NCSA_TIME)) return { syntax: 'ncsa' };
  }
  const startsWithAddress = /^"?[\da-f.:%]{3,50}"? *[,;\t]/i.test(line.toString('latin1', 0, 60));
  if (startsWithAddress && fits({ syntax: 'native' }) && isAddress(values.bytes, values.starts[0], values.ends[0])) {
    return { syntax: 'native' };
  }
  if (!mayGuess || line[0] < 0x30 || line[0] > 0x39) return undefined;
  return listDefaultLayouts(values, start, end).find(
    (source) => fits(source) && clearlyFits(layoutFor(source, options), values),
  );
}
