import type { Select } from './select';
import { formattedTime, timeType } from './timestamps';
import { isTime, textSql } from './values';

/** Matches what Windows forbids in or as a file name, including `..` and devices such as NUL. */
const INVALID_FILE_NAME = String.raw`(?i)[\\/:*?"<>|\p{Cc}]|^$|^\.|[. ]$|^(con|prn|aux|nul|com\d|lpt\d)\b`;
const MAX_NAME_LENGTH = 100;

/**
 * Formats every value of a result as Log Parser writes it. The first `nameColumns` are made safe for file names, and
 * the rows are sorted by them. Values that differ only in case share a name, as their files would on Windows.
 */
export function asText({ sql, columns }: Select, timeFormat = 'yyyy-MM-dd hh:mm:ss', nameColumns = 0): string {
  const names = columns.map((_, index) => `c${index + 1}`);
  const texts = columns.map(({ type }, index) => {
    const value = { sql: names[index], type };
    if (isTime(value)) return formattedTime({ ...value, type: timeType(value) }, timeFormat).sql;
    return textSql(value);
  });
  const from = `(\n${sql}\n) AS result(${names.join(', ')})`;
  if (nameColumns === 0) return `SELECT ${texts.join(', ')} FROM ${from}`;
  const fit = texts
    .slice(0, nameColumns)
    .map(
      (text) => `regexp_replace(left(coalesce(${text}, 'NULL'), ${MAX_NAME_LENGTH}), '${INVALID_FILE_NAME}', '_', 'g')`,
    )
    .map((name) => `min(${name}) OVER (PARTITION BY lower(${name}))`);
  const order = [...fit.map((_, index) => index + 1), 'place'].join(', ');
  const numbered = `(SELECT *, row_number() OVER () AS place FROM ${from})`;
  return `SELECT ${[...fit, ...texts.slice(nameColumns)].join(', ')} FROM ${numbered} ORDER BY ${order}`;
}
