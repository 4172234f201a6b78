import { type Problem, wrongFieldCount } from '../problem';
import type { Entry } from '../text/entry';
import { Cells, type FileLocale } from './cells';
import { type HeadingRow, decodeValues } from './delimited';
import { readRow } from './readRow';
import type { TableRow } from './row';

/** Reads the values that `entry` was split into as a row of a table, and leaves its time and numbers in `entry`. */
export function readTableEntry(
  entry: Entry,
  { heading, separator }: HeadingRow,
  locale: FileLocale,
  headingLine: number | undefined,
): TableRow | Problem {
  const { values, numbers } = entry;
  const wanted = heading.names.length;
  if (values.count !== wanted)
    return wrongFieldCount(
      values.count,
      `the heading on line ${headingLine} names ${wanted}`,
      `the heading names ${wanted}`,
    );
  const cells = new Cells(heading, decodeValues(values), locale, separator);
  const row = readRow(cells) as TableRow | Problem;
  if (!('table' in row)) return row;
  // This is a spreadsheet's row of totals, or a row of units under the heading.
  if (heading.time >= 0 && Number.isNaN(row.timestamp) && row.request && !row.request.columns.cs_uri_stem)
    return { severity: 'error', code: 'bad-line', message: 'The row has neither a time nor a resource' };
  entry.timestamp = row.timestamp;
  for (let at = 0; at < wanted; at++) {
    const value = row.request?.columns[heading.roles[at] ?? ''];
    numbers[at] = typeof value === 'number' ? value : NaN;
  }
  return row;
}
