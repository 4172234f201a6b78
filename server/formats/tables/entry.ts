import { counted } from '../../../common/units';
import type { Problem } from '../problem';
import type { Entry } from '../text/entry';
import { Cells, type Spelling } from './cells';
import { type HeadingRow, decodeValues } from './delimited';
import type { RowKind } from './producer';
import { type TableRow, detectRowKind, mapRow } from './row';

/** Reads the values that `entry` was split into as a row of a table, and leaves its time and numbers in `entry`. */
export function readTableEntry(
  entry: Entry,
  { heading, separator }: HeadingRow,
  spelling: Spelling,
  headingLine: number | undefined,
): TableRow | Problem {
  const { values, numbers } = entry;
  const wanted = heading.names.length;
  if (values.count !== wanted) {
    const against = (authority: string): string =>
      `${counted(values.count, 'value')}, but ${authority} names ${wanted}`;
    const [message, unnumbered] = [against(`the heading on line ${headingLine}`), against('the heading')];
    return { severity: 'error', code: 'field-count', message, unnumbered };
  }
  const cells = new Cells(heading, decodeValues(values), spelling, separator);
  const row = mapRow(cells, detectRowKind(cells) as RowKind);
  if (!('table' in row)) return row;
  // A spreadsheet's totals, or units under the heading.
  if (heading.time >= 0 && Number.isNaN(row.timestamp) && row.request && !row.request.columns.cs_uri_stem)
    return { severity: 'error', code: 'bad-line', message: 'The row has neither a time nor a resource' };
  entry.timestamp = row.timestamp;
  for (let at = 0; at < wanted; at++) {
    const value = row.request?.columns[heading.roles[at] ?? ''];
    numbers[at] = typeof value === 'number' ? value : NaN;
  }
  return row;
}
