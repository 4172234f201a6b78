import { MAY_BE_HEADING } from '../../../common/headings';
import type { FileProperties } from '../format';
import { lineEnd } from '../lines';
import type { ReadOptions } from '../options';
import { DocumentFramer } from '../telemetry/framing';
import { type JsonObject, asText, isObject, parseRecords } from '../telemetry/json';
import { detectDateOrder } from '../text/dateOrder';
import { LineParser } from '../text/parser';
import { Values } from '../text/values';
import type { Cells } from './cells';
import { type HeadingRow, splitRow } from './delimited';
import { isQueryResult } from './heading';
import { recordToCells, columnsIn, readQueryRows } from './json';
import { OTHER_TABLE } from './producers';
import { detectRowKind } from './row';
import { DATE_IN_CELL } from './localeValues';

/** A title and a few remarks may precede a heading. A heading further down is only quoted in some other text. */
const MAX_LINES_ABOVE = 20;
/** Enough to get past a few broken records, or ones of another kind. */
const MAX_RECORDS = 50;

/** A tool's warning, or the end of a truncated line, may precede the JSON. */
const JSON_START = /^\s*(?:[^\s#{[][^\n]*\n\s*){0,2}(?=[{[])/;

/** Rules out most W3C logs without parsing them. Exchange's tables differ by the commas in their `#Fields`. */
const W3C_HEADER = /^(#[^,\n]*\n)*?#Fields: \w[^,\n]*\n/;

export function detectDelimited(head: Buffer, options: ReadOptions, tail?: Buffer): FileProperties | undefined {
  if (W3C_HEADER.test(head.toString('latin1', 0, 1024))) return undefined;
  if (!MAY_BE_HEADING.test(head.toString('latin1', 0, 16_384))) return undefined;
  const parser = new LineParser(options);
  let isKnown = false;
  for (let start = 0, end = 0, line = 1; start < head.length && !isKnown; start = end + 1, line++) {
    parser.parse(head, start, (end = lineEnd(head, start)), line);
    const { layout, row } = parser;
    if (!layout?.table && (layout || line > MAX_LINES_ABOVE)) return undefined;
    // Where the heading alone does not say what the rows are, one of them has to.
    isKnown = ((row ?? layout?.table?.heading.kind)?.table ?? OTHER_TABLE) !== OTHER_TABLE;
  }
  const table = parser.layout?.table;
  if (!isKnown || !table?.heading.kind) return undefined;
  return {
    source: table.heading.kind.producer.source,
    state: detectDateOrder(datesIn([head, tail ?? Buffer.alloc(0)], table), undefined, options, DATE_IN_CELL),
    spansLines: true,
    isQueryResult: isQueryResult(table.heading),
  };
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
  const records: JsonObject[] = [];
  const take = (json: string): void => {
    const parsed = parseRecords(json);
    for (const value of Array.isArray(parsed) ? parsed : []) {
      const rows = readQueryRows(value)?.map((row) => row.record);
      records.push(...(rows ?? [value]).slice(0, MAX_RECORDS).filter(isObject));
    }
  };
  const lines = text.split('\n');
  const names = /"(tables|rows)"\s*:\s*\[/i.test(text) ? columnsIn(text) : undefined;
  const isOnePerLine = (line: string): boolean => /^\{.*\}\s*$/.test(line);
  const spansLines = names !== undefined || text[0] === '[' || !lines.slice(0, 2).some(isOnePerLine);
  if (names) records.push(Object.fromEntries(names.map((name) => [name, null])));
  const framer = new DocumentFramer({ text: take, problem: () => undefined });
  for (const [index, line] of lines.entries()) {
    if (records.length >= MAX_RECORDS) break;
    if (spansLines || index === lines.length - 1) framer.push(line.trim(), line.search(/\S/), index);
    else take(line);
  }
  return { cells: records.map((record) => recordToCells(record, { options, dayFirst: false })), spansLines };
}

export function detectJsonTable(head: Buffer, options: ReadOptions, tail?: Buffer): FileProperties | undefined {
  const { cells, spansLines } = sampleOfJson(head, options);
  for (const one of cells) {
    const kind = one.heading.flaw ? undefined : detectRowKind(one);
    // The column list of a query result lacks the type value that identifies its rows.
    if (!kind || (kind.table === OTHER_TABLE && one.values.some((value) => value !== null))) continue;
    const isYearLast = (asText(one.values[one.heading.time]) ?? '').search(DATE_IN_CELL) === 0;
    const state = isYearLast || options.dateOrder ? detectDateOrder(head, tail, options, DATE_IN_CELL) : {};
    return { source: kind.producer.source, state, spansLines, isQueryResult: isQueryResult(one.heading) };
  }
  return undefined;
}
