import type { Problem } from '../problem';
import { type JsonObject, embeddedObject } from '../telemetry/json';
import type { RequestValues } from '../telemetry/requests';
import type { Layout } from '../text/layout';
import type { LineParser } from '../text/parser';
import type { Cells, FileLocale } from './cells';
import { recordToCells } from './json';
import { OTHER_TABLE } from './producers';
import { type TableRow, detectRowKind, mapRow, ownColumnValues } from './row';

/** The start of an NCSA line, or of a W3C line up to its method. Such a line is malformed if it cannot be read. */
const BEGINS_AS_REQUEST =
  /^[\da-f.:]{3,45} \S+ \S+ \[|^\d{4}-\d\d-\d\d [\d:]{8} (\S+ ){0,2}[\da-f.:]{3,45} [A-Z]{3,8} \//;

/** Reads a row, or the access line inside it. Returns undefined if no producer recognises it. */
export function readRow(cells: Cells, record?: JsonObject): TableRow | Problem | undefined {
  const kind = detectRowKind(cells);
  if (!kind?.producer.wrapsLines) return kind && mapRow(cells, kind, record);
  const parser = cells.locale.innerParser?.();
  if (!parser) return undefined;
  const inner = readInnerLine(cells.innerLine() ?? '', parser, cells.locale);
  if (!inner) return mapRow(cells, { ...kind, table: OTHER_TABLE }, record);
  if (!('table' in inner)) return inner;
  if (Number.isNaN(inner.timestamp)) {
    inner.timestamp = cells.timestamp();
    inner.notices = [...(inner.notices ?? []), ...(cells.notices ?? [])];
  }
  if (inner.request && inner.source === 'logs')
    for (const [column, value] of Object.entries(ownColumnValues(cells))) inner.request.columns[column] ??= value;
  return inner;
}

export const mapRecord = (record: JsonObject, locale: FileLocale): TableRow | Problem | undefined =>
  readRow(recordToCells(record, locale), record);

/** Returns undefined for a line that is no request, such as a server's own message. */
function readInnerLine(line: string, parser: LineParser, locale: FileLocale): TableRow | Problem | undefined {
  const bytes = Buffer.from(line);
  const record = embeddedObject(line);
  // A log format that is set may describe JSON too.
  const isEntry = (!record || locale.options.logFormat) && parser.parse(bytes, 0, bytes.length, 1) === 'entry';
  const { layout, producer, entry } = parser;
  // A problem's field is a position in the line, which means nothing in the row around it.
  const problem = parser.problem && { ...parser.problem, field: undefined };
  if (!isEntry) return record ? mapRecord(record, locale) : BEGINS_AS_REQUEST.test(line) ? problem : undefined;
  if (parser.row || !layout?.isRequestLog || !producer) return parser.row;
  const request = mapEntry(parser, layout);
  const { timestamp } = entry;
  const { notices } = layout;
  return {
    table: 'requests',
    source: 'logs',
    producer,
    timestamp,
    weight: 1,
    request,
    fields: {},
    warning: problem,
    notices,
  };
}

function mapEntry({ entry: { values, numbers } }: LineParser, { fields, unit }: Layout): RequestValues {
  const columns: RequestValues['columns'] = {};
  for (const [at, { column, kind }] of fields.entries()) {
    if (values.isAbsent(at) || kind === 'date' || kind === 'time' || kind === 'datetime') continue;
    columns[column] = kind === 'integer' || kind === 'duration' ? numbers[at] : values.text(at);
  }
  if (typeof columns.cs_uri === 'string' && columns.cs_uri_stem === undefined) {
    const [stem, query] = columns.cs_uri.split(/\?(.*)/s);
    columns.cs_uri_stem = stem;
    columns.cs_uri_query ??= query || undefined;
  }
  return {
    columns,
    failed: Number(columns.sc_status) >= 400,
    unit: columns.time_taken === undefined ? undefined : unit,
  };
}
