import { LIMITS } from '../../../../common/limits';
import { STANDARD_COLUMNS } from '../../../formats/fields';
import { FORWARDED_COLUMN } from '../../../formats/forwarding';
import type { ReadOptions } from '../../../formats/options';
import { LINE_TOO_LONG } from '../../../formats/problem';
import { IIS_FTP } from '../../../formats/producers';
import { HALF_WRITTEN } from '../../../formats/rows';
import type { Layout } from '../../../formats/text/layout';
import { IS_DIRECTIVE_OR_BLANK, decoded, withoutPadding } from './lines';
import { BLANKS_FIRST, BY_BLANKS, bestReading } from './readings';
import { caseSql, like, problemStructSql, selectList, inlineTableSql, text, withColumns } from './sql';
import {
  INTEGER_COLUMNS,
  MOMENT_PARTS,
  valueMessageSql,
  durationMs,
  faultMessageSql,
  faultIn,
  isAddress,
  positionName,
  positionSql,
  unlessAbsent,
  valueSql,
} from './values';

/** Consecutive lines of one split that have one layout. */
export interface Section {
  uri: string;
  start: number;
  /** How many lines of the file lie before the split. */
  before: number;
  from: number;
  to: number;
  /** An index into the list of layouts. */
  layout: number;
  /** The line numbers of the `#Fields` directives that apply to it. */
  headers: number[];
  file: string;
  folder?: string;
  /** The number of the last line, if it has no line feed. */
  open?: number;
}

const SECTION_TYPES: Record<keyof Section, string> = {
  ...{ uri: 'STRING', start: 'BIGINT', before: 'BIGINT', from: 'BIGINT', to: 'BIGINT', layout: 'INT' },
  ...{ headers: 'ARRAY<BIGINT>', file: 'STRING', folder: 'STRING', open: 'BIGINT' },
};
const EXPONENTS = { s: 'E3', ms: '', us: 'E-3', ns: 'E-6' };
const OTHER_SYNTAX = String.raw`^\S+ \S+ [^\[]+ \[\d+/\w+/\d+:[^\]]*\] "|^"?[\da-fA-F.:%]+"?([,;\t])[^,;\t]*\1[ "]*\d+[/.-]\d+[/.-]\d+"?\1[ "]*\d+:\d\d`;

/** The columns of `requests` that these layouts fill: the standard ones, then any others. */
export function loggedColumns(layouts: Layout[]): string[] {
  const own = layouts.flatMap((layout) => (layout.isRequestLog ? Object.keys(fieldPositions(layout)) : []));
  return [...new Set([...Object.keys(STANDARD_COLUMNS), ...own])].filter(
    (column) => !Object.hasOwn(MOMENT_PARTS, column),
  );
}

/**
 * Selects one row for each entry or malformed line of the sections. `lines` provides `uri`, `start`, `place` and
 * `value`. Layouts are joined in as data, so a single pass reads all of them.
 */
export function w3cRowsSql(lines: string, sections: Section[], layouts: Layout[], options: ReadOptions): string {
  const dayFirst = options.dateOrder === 'dmy';
  const columns = loggedColumns(layouts);
  const moments = Object.keys(MOMENT_PARTS).filter((part) =>
    layouts.some((layout) => columnPositions(layout)[part] >= 0),
  );
  const fault = (values: string): string => faultIn(values, moments, dayFirst);

  const placed = `SELECT /*+ BROADCAST(sections) */ sections.*, before + place + 1 AS line, value, ${decoded(options)} AS decoded
FROM (${lines}) AS lines JOIN (
  SELECT * FROM (${inlineTableSql(sections, SECTION_TYPES)}) JOIN (${layoutsSql(layouts, columns)}) USING (layout)
) AS sections ON lines.uri = sections.uri AND lines.start = sections.start AND before + place + 1 BETWEEN \`from\` AND \`to\`
WHERE NOT ${IS_DIRECTIVE_OR_BLANK}`;
  const read = withColumns(
    placed,
    { content: withoutPadding('decoded') },
    { too_long: `octet_length(content) > ${LIMITS.lineBytes}`, by_blanks: BY_BLANKS },
    { plain: `too_long OR (size(by_blanks) = wanted AND ${BLANKS_FIRST} AND ${fault('by_blanks')} IS NULL)` },
    { items: `IF(plain, by_blanks, ${bestReading('by_blanks', fault)})` },
    { fault: `IF(plain OR size(items) <> wanted, NULL, ${fault('items')})` },
    { is_entry: 'NOT too_long AND size(items) = wanted AND fault IS NULL' },
    { problem: problemSql(dayFirst), fields: 'IF(is_entry, items, NULL)' },
  );
  return `SELECT file, line, layout, folder, is_entry, is_request, problem.*, ${selectList({
    timestamp: timestampSql(moments, dayFirst),
    has_status: `${positionSql('sc_status')} IS NOT NULL`,
    producer: `IF(${like(valueSql('fields', 'cs_method'), String.raw`^\[\d+\]`)}, '${IIS_FTP.id}', producer)`,
    ...Object.fromEntries(columns.map((column) => [storedName(column), columnSql(column)])),
  })}\nFROM (${read})`;
}

/** The prefix keeps a custom field from colliding with the other columns of the rows. */
export const storedName = (column: string): string => `logged_${column}`;

function fieldPositions({ fields, forwarded }: Layout): Record<string, number> {
  const positions = Object.fromEntries(fields.map(({ column }, index) => [column, index]));
  return forwarded === undefined ? positions : { ...positions, [FORWARDED_COLUMN]: forwarded };
}

function columnPositions(layout: Layout): Record<string, number> {
  const positions = fieldPositions(layout);
  const target = layout.fields.findIndex(({ kind }) => kind === 'uri');
  return {
    ...positions,
    date_time: layout.date < 0 ? layout.datetime : -1,
    _target: 'cs_uri_stem' in positions ? -1 : target,
  };
}

function layoutsSql(layouts: Layout[], columns: string[]): string {
  const rows = layouts.map((layout, index) => ({
    layout: index,
    wanted: layout.fields.length,
    names: layout.fields.map(({ name }) => name),
    inferred: layout.inferred,
    producer: layout.producer.id,
    quotes: layout.producer.quotes,
    is_request: layout.isRequestLog,
    exponent: EXPONENTS[layout.unit],
    ...Object.fromEntries(
      Object.entries(columnPositions(layout)).flatMap(([column, at]) =>
        at < 0 ? [] : [[positionName(column), at + 1]],
      ),
    ),
  }));
  return inlineTableSql(rows, {
    ...{ layout: 'INT', wanted: 'INT', names: 'ARRAY<STRING>', inferred: 'STRING', producer: 'STRING' },
    ...{ quotes: 'BOOLEAN', is_request: 'BOOLEAN', exponent: 'STRING' },
    ...Object.fromEntries(
      [...columns, ...Object.keys(MOMENT_PARTS), '_target'].map((column) => [positionName(column), 'INT']),
    ),
  });
}

function timestampSql(moments: string[], dayFirst: boolean): string {
  const part = (column: string): string =>
    moments.includes(column) ? MOMENT_PARTS[column](valueSql('fields', column), dayFirst) : 'CAST(NULL AS BIGINT)';
  const byDate = `${part('date')} + IF(${positionSql('time')} IS NULL, 0, ${part('time')})`;
  return `timestamp_millis(IF(${positionSql('date')} IS NULL, ${part('date_time')}, ${byDate}))`;
}

function columnSql(column: string): string {
  const value = valueSql('fields', column);
  const target = unlessAbsent(valueSql('fields', '_target'));
  if (INTEGER_COLUMNS.includes(column)) return `try_cast(${unlessAbsent(value)} AS BIGINT)`;
  if (column === 'time_taken') return durationMs(unlessAbsent(value));
  if (column === 'cs_uri_stem') return `coalesce(${unlessAbsent(value)}, substring_index(${target}, '?', 1))`;
  if (column !== 'cs_uri_query') return unlessAbsent(value);
  const unmarked = `IF(producer = 'w3clogger' AND startswith(${value}, '?'), substr(${value}, 2), ${value})`;
  return `coalesce(${unlessAbsent(unmarked)}, nullif(regexp_extract(${target}, ${text(String.raw`(?s)\?(.*)`)}), ''))`;
}

function problemSql(dayFirst: boolean): string {
  const error = (code: string, message: string): string =>
    problemStructSql('error', code, `concat(${message}, IF(line = open, ${text(HALF_WRITTEN)}, ''))`);
  const header = 'array_max(filter(headers, header -> header < line))';
  const authority = `IF(inferred IS NULL, concat('#Fields on line ', ${header}, ' names'), concat('the ', inferred, ' layout has'))`;
  const count = `concat('The line has ', size(items), IF(size(items) = 1, ' value', ' values'), ', but ', ${authority}, ' ', wanted)`;
  const faultCode = caseSql(
    [
      [`fault IN (${positionSql('date')}, ${positionSql('date_time')})`, "'bad-date'"],
      [`fault = ${positionSql('time')}`, "'bad-time'"],
    ],
    "'bad-number'",
  );
  const [client, duration] = ['c_ip', 'time_taken'].map((column) => valueSql('items', column));
  return caseSql([
    ['too_long', error("'line-too-long'", text(LINE_TOO_LONG.message))],
    [
      `NOT is_entry AND ${like('content', OTHER_SYNTAX)}`,
      error("'bad-line'", "'An NCSA or IIS native line, which Spark does not read'"),
    ],
    [
      `NOT is_entry AND ${like('content', String.raw`\x00\x00`)}`,
      error("'bad-line'", "'A line with NUL padding inside it, which Spark does not read'"),
    ],
    ['size(items) <> wanted', error("'field-count'", count)],
    ['NOT is_entry', error(faultCode, faultMessageSql(dayFirst))],
    [
      `${client} NOT IN ('-', '') AND NOT ${isAddress(client)}`,
      problemStructSql('warning', "'odd-address'", valueMessageSql(positionSql('c_ip'), "'is not an IP address'")),
    ],
    [
      `startswith(${duration}, '-') AND ${durationMs(duration)} < 0`,
      problemStructSql('warning', "'odd-value'", valueMessageSql(positionSql('time_taken'), "'is negative'")),
    ],
  ]);
}
