import { printable, truncate } from '../../common/plainText';
import { equals } from '../../common/protocol/filter';
import { tabSeparated } from '../../common/spreadsheet';
import { counted, formatCount } from '../../common/units';
import type { App } from '../app';
import type { RowCache } from '../widgets/grid/rowCache';
import { type Selection, countSelected, isSelected, selectedRange } from '../widgets/grid/selection';
import type { MenuItem } from '../widgets/menu';
import { type Entry, type Value, isSameEntry, revealEntry } from './entries';
import { fieldDisplay, sortFields } from './fieldDisplays';

/** For more rows than this, a file works better than the clipboard. */
const MAX_COPIED_ROWS = 10_000;
/** The longest value that a menu item shows in full. */
const MAX_LABEL_LENGTH = 40;

export interface Listed {
  rows: RowCache<Entry>;
  fields: string[];
}

const valueToCopy = (entry: Entry, field: string): Value =>
  field === 'file' ? `${entry.file}:${entry.line}` : entry[field];

export const copyValue = (app: App, value: Value): void => app.act('copy', { text: tabSeparated([[value]]) });

/** Copies values as they were logged, not as they are shown. Several rows get a heading row of field names. */
export async function copy(
  app: App,
  { rows, fields }: Listed,
  selection: Selection,
  wholeRows: boolean,
): Promise<void> {
  const [first, last] = selectedRange(selection);
  const count = countSelected(selection);
  if (count > MAX_COPIED_ROWS)
    return app.fail(
      `Up to ${formatCount(MAX_COPIED_ROWS)} rows can be copied. For more, choose Save as CSV in the table's menu.`,
    );
  try {
    const range = await rows.slice(first, last);
    const hasMoved = [first, last].some((index) => {
      const [shown, fetched] = [rows.at(index), range.at(index - first)];
      return !fetched || (shown && !isSameEntry(shown, fetched));
    });
    if (hasMoved) return app.fail('Nothing was copied, because new lines have just moved these rows. Copy them again.');
    const entries = range.filter((_, at) => isSelected(selection, first + at));
    if (!wholeRows) return copyValue(app, valueToCopy(entries[0], fields[selection.column]));
    // A narrow table reorders its columns, but what is pasted should not depend on the panel's width.
    const ordered = sortFields(fields, (field) => field);
    const values = entries.map((entry) => ordered.map((field) => valueToCopy(entry, field)));
    app.act('copy', { text: tabSeparated(count > 1 ? [ordered, ...values] : values) });
  } catch (error) {
    app.fail((error as Error).message);
  }
}

export function selectionItems(app: App, listed: Listed, selection: Selection): MenuItem[] {
  const [first, last] = selectedRange(selection);
  const copyRows = (): void => void copy(app, listed, selection, true);
  const entry = listed.rows.at(first);
  if (first < last || !entry) return [{ label: `Copy ${counted(countSelected(selection), 'row')}`, run: copyRows }];
  const field = listed.fields[selection.column];
  const condition = equals(field, entry[field]);
  const note = truncate(printable(condition.value ?? 'absent'), MAX_LABEL_LENGTH);
  return [
    { label: 'Open its log line', run: () => revealEntry(app, entry) },
    { label: `Copy ${fieldDisplay(field).label}`, run: () => void copy(app, listed, selection, false) },
    { label: 'Copy row', run: copyRows },
    { label: 'Include only', note, run: () => app.narrow(condition) },
    { label: 'Exclude', note, run: () => app.narrow({ ...condition, operator: '!=' }) },
  ];
}
