import { MAY_BE_HEADING } from '../../../common/headings';
import { looksLikeSeconds } from '../durations';
import type { FileProperties } from '../format';
import { lineEnd } from '../lines';
import type { ReadOptions } from '../options';
import { DocumentFramer } from '../telemetry/framing';
import { type JsonObject, asText, isObject, parseRecords } from '../telemetry/json';
import { detectDateOrder } from '../text/dateOrder';
import { LineParser } from '../text/parser';
import { Values } from '../text/values';
import type { Cells, TableState } from './cells';
import { type HeadingRow, splitRow } from './delimited';
import { isQueryResult } from './heading';
import { PositionalRow, recordToCells, columnsIn, readQueryRows } from './json';
import type { RowKind } from './producer';
import { OTHER_TABLE } from './producers';
import { readRow } from './readRow';
import { type TableRow, detectRowKind } from './row';
import { DATE_IN_CELL, readNumber } from './localeValues';

/** A title and a few remarks may precede a heading. A heading further down is only quoted in some other text. */
const MAX_LINES_ABOVE = 20;
/** Enough to get past a server's start-up messages, and to guess a unit. */
const MAX_RECORDS = 300;

/** A tool's warning, or the end of a truncated line, may precede the JSON. */
const JSON_START = /^\s*(?:[^\s#{[][^\n]*\n\s*){0,2}(?=[{[])/;

/** Rules out most W3C logs without parsing them. Exchange's tables differ by the commas in their `#Fields`. */
const W3C_HEADER = /^(#[^,\n]*\n)*?#Fields: \w[^,\n]*\n/;

export function detectDelimited(head: Buffer, options: ReadOptions, tail?: Buffer): FileProperties | undefined {
  if (W3C_HEADER.test(head.toString('latin1', 0, 1024))) return undefined;
  if (!MAY_BE_HEADING.test(head.toString('latin1', 0, 16_384))) return undefined;
  const parser = new LineParser(options);
  const rows: TableRow[] = [];
  let table: HeadingRow | undefined;
  const needsRows = (): boolean =>
    !table || (rows.length < MAX_RECORDS && table.heading.kind?.producer.source === 'logs');
  for (let start = 0, end = 0, line = 1; start < head.length && needsRows(); start = end + 1, line++) {
    parser.parse(head, start, (end = lineEnd(head, start)), line);
    const { layout, row } = parser;
    if (!layout?.table && table) break;
    if (!layout?.table && (layout || line > MAX_LINES_ABOVE)) return undefined;
    if (row) rows.push(row);
    const kind = layout?.table?.heading.kind;
    // Where the heading alone does not say what the rows are, one of them has to.
    if (kind && isLog(kind, row)) table ??= layout?.table;
  }
  if (!table?.heading.kind) return undefined;
  const { source, wrapsLines } = table.heading.kind.producer;
  // The dates around access lines do not count.
  const dates = wrapsLines ? Buffer.alloc(0) : datesIn([head, tail ?? Buffer.alloc(0)], table);
  return {
    source,
    state: withUnit(detectDateOrder(dates, undefined, options, DATE_IN_CELL), rows),
    spansLines: true,
    isQueryResult: isQueryResult(table.heading),
  };
}

/** Whether a heading's kind, and one row under it if there is one, show that the file is a log. */
function isLog({ producer, table }: RowKind, row: TableRow | undefined): boolean {
  if (!producer.needsProof) return (row?.table ?? table) !== OTHER_TABLE || producer.hasOtherCategories === true;
  const { sc_status: status, cs_uri_stem: resource } = row?.request?.columns ?? {};
  return /^[1-5]\d\d$/.test(String(status)) && String(resource).startsWith('/') && !Number.isNaN(row?.timestamp);
}

function withUnit(state: TableState, rows: TableRow[]): TableState {
  const durations = rows.flatMap(({ request }) => request?.unsureDuration ?? []);
  return looksLikeSeconds(durations, (text) => readNumber(text, !text.includes('.')))
    ? { ...state, tableUnit: 's' }
    : state;
}

/** Returns the time column, one value per line. Other columns hold versions and addresses that look like dates. */
function datesIn(samples: Buffer[], table: HeadingRow): Buffer {
  const values = new Values();
  const dates: string[] = [];
  for (const bytes of samples) {
    values.use(bytes);
    for (let start = 0; start < bytes.length;) {
      const end = splitRow(values, start, lineEnd(bytes, start), table);
      if (values.count === table.heading.names.length && table.heading.time >= 0)
        dates.push(values.text(table.heading.time).replaceAll('"', ''));
      start = lineEnd(bytes, Math.max(start, end)) + 1;
    }
  }
  return Buffer.from(dates.join('\n'));
}

/** Returns the first records of a JSON file. The column list of a query result counts as one record. */
export function sampleOfJson(head: Buffer, options: ReadOptions): { cells: Cells[]; spansLines: boolean } {
  const above = JSON_START.exec(head.toString('utf8', 0, 4096))?.[0].length;
  if (above === undefined) return { cells: [], spansLines: false };
  const text = head.toString().slice(above);
  const names = /"(tables|rows)"\s*:\s*\[/i.test(text) ? columnsIn(text) : undefined;
  const records: JsonObject[] = [];
  const take = (json: string): void => {
    const isRow = names && json.startsWith('[');
    const parsed = parseRecords(isRow ? `[${json}]` : json);
    for (const value of Array.isArray(parsed) ? parsed : []) {
      const rows = (isRow ? [new PositionalRow(names, value)] : readQueryRows(value))?.map((row) => row.record);
      records.push(...(rows ?? [value]).slice(0, MAX_RECORDS).filter(isObject));
    }
  };
  const lines = text.split('\n');
  const isOnePerLine = (line: string): boolean => /^\{.*\}\s*$/.test(line);
  const spansLines = names !== undefined || text[0] === '[' || !lines.slice(0, 2).some(isOnePerLine);
  if (names) records.push(Object.fromEntries(names.map((name) => [name, null])));
  const framer = new DocumentFramer({ text: take, problem: () => undefined, opensRows: () => names !== undefined });
  for (const [index, line] of lines.entries()) {
    if (records.length >= MAX_RECORDS) break;
    if (spansLines || index === lines.length - 1) framer.push(line.trim(), line.search(/\S/), index);
    else take(line);
  }
  const { locale } = new LineParser(options);
  return { cells: records.map((record) => recordToCells(record, locale)), spansLines };
}

export function detectJsonTable(head: Buffer, options: ReadOptions, tail?: Buffer): FileProperties | undefined {
  if (fitsLogFormat(head, options)) return undefined;
  const { cells, spansLines } = sampleOfJson(head, options);
  const rowsOf = (one: Cells): TableRow[] => [readRow(one, {})].filter((row) => row !== undefined && 'table' in row);
  for (const one of cells) {
    const kind = one.heading.flaw ? undefined : detectRowKind(one);
    if (!kind) continue;
    const { source, needsProof, wrapsLines } = kind.producer;
    // The column list of a query result lacks the type value that identifies its rows.
    const isColumnList = !needsProof && one.values.every((value) => value === null);
    if (!isColumnList && !isLog(kind, needsProof ? rowsOf(one)[0] : undefined)) continue;
    const isYearLast = !wrapsLines && (asText(one.values[one.heading.time]) ?? '').search(DATE_IN_CELL) === 0;
    const order = isYearLast || options.dateOrder ? detectDateOrder(head, tail, options, DATE_IN_CELL) : {};
    const state = source === 'logs' ? withUnit(order, cells.flatMap(rowsOf)) : order;
    return { source, state, spansLines, isQueryResult: isQueryResult(one.heading) };
  }
  return undefined;
}

/** A log format that is set may describe JSON lines. It then says what their values are. */
function fitsLogFormat(head: Buffer, options: ReadOptions): boolean {
  if (!options.logFormat?.includes('{')) return false;
  const parser = new LineParser(options);
  return parser.parse(head, 0, lineEnd(head, 0), 1) === 'entry' && parser.layout?.logFormat !== undefined;
}
