import type { TimeUnit } from '../../../common/time';
import { type Field, fieldNames, resolveFields } from '../fields';
import { NO_TIME_NOTICE, type ReadOptions, unitNotice, zoneNotice } from '../options';
import { IIS, IIS_NATIVE, NCSA, type Producer, detectProducer } from '../producers';
import type { HeadingRow } from '../tables/delimited';
import { tableLayout } from '../tables/layout';
import { type LogFormat, parseLogFormat } from './logFormat';
import { NCSA_FIELDS } from './ncsa';
import { EXTRA_FIELDS, type ExtraField, ncsaNotices } from './ncsaExtras';

/** `configured` lines follow the log format of the settings, and those of a `table` a heading row. */
export type Syntax = 'w3c' | 'native' | 'ncsa' | 'configured' | 'table';

/** Everything in a header that decides how the entries under it are read. */
export interface LayoutSource {
  syntax: Syntax;
  /** What follows `#Fields:`, or the heading row. */
  fields?: string;
  /** The name of the stock layout, when no header declared the fields. */
  inferred?: string;
  software?: string;
  hasStartDate?: boolean;
  localTime?: boolean;
  /** What NCSA lines were seen to hold beside their standard values. */
  extraFields?: ExtraField[];
}

export interface Layout {
  syntax: Syntax;
  fields: Field[];
  producer: Producer;
  inferred?: string;
  table?: HeadingRow;
  logFormat?: LogFormat;
  /** Columns that have a place in the layout, but that no line has filled. */
  unfilled?: string[];
  /** The unit in which the duration field is written. */
  unit: TimeUnit;
  /** Whether times are local and carry no offset. */
  local: boolean;
  isRequestLog: boolean;
  /** Positions of the fields that the parser reads itself; -1 when absent. */
  date: number;
  time: number;
  datetime: number;
  method: number;
  client: number;
  duration: number;
  integers: number[];
  /** What was assumed to read this layout, in words for the user. */
  notices: string[];
}

export const NATIVE_FIELDS =
  'c-ip cs-username date-local time-local s-sitename s-computername s-ip time-taken cs-bytes sc-bytes ' +
  'sc-status sc-win32-status cs-method cs-uri-stem cs-uri-query';

const REQUEST_COLUMNS = ['cs_uri_stem', 'cs_uri', 'cs_method', 'sc_status'];

const MAX_KNOWN_LAYOUTS = 256;
const knownLayouts = new Map<string, Layout>();
let last: { parts: unknown[]; layout: Layout } | undefined;

/** A header that recurs gives the same object, so readers can tell a real change by identity. */
export function layoutFor(source: LayoutSource, options: ReadOptions): Layout {
  const { syntax, fields, inferred, software, hasStartDate, localTime, extraFields } = source;
  const { timeTakenUnit, localTimeZone, logFormat } = options;
  const parts = [
    syntax,
    fields,
    inferred,
    software,
    hasStartDate,
    localTime,
    extraFields?.join(),
    timeTakenUnit,
    localTimeZone,
    logFormat,
  ];
  // Each directive asks, and nearly always for the same.
  if (last?.parts.every((part, index) => part === parts[index])) return last.layout;
  const key = parts.map(String).join('\n');
  let layout = knownLayouts.get(key);
  if (!layout) {
    if (knownLayouts.size >= MAX_KNOWN_LAYOUTS) knownLayouts.clear();
    knownLayouts.set(key, (layout = buildLayout(source, options)));
  }
  last = { parts, layout };
  return layout;
}

/** The columns of `requests` that entries of this layout fill. */
export function filledColumns({ fields, unfilled }: Layout): string[] {
  return fields.flatMap(({ column, kind }) => {
    if (unfilled?.includes(column)) return [];
    if (kind === 'uri') return [column, 'cs_uri_stem', 'cs_uri_query'];
    return kind === 'date' || kind === 'time' || kind === 'datetime' ? 'timestamp' : column;
  });
}

function buildLayout(source: LayoutSource, options: ReadOptions): Layout {
  const { syntax, inferred, extraFields = [] } = source;
  if (syntax === 'table') return tableLayout(source.fields ?? '', options);
  const logFormat = syntax === 'configured' ? parseLogFormat(options.logFormat ?? '') : undefined;
  const names = { w3c: source.fields, native: NATIVE_FIELDS, ncsa: NCSA_FIELDS, configured: logFormat?.fields }[syntax];
  const fields = resolveFields(fieldNames(names ?? ''));
  const isNcsa = syntax === 'ncsa' || syntax === 'configured';
  // The suffix only told the unit.
  for (const field of isNcsa ? fields : []) if (field.kind === 'duration') field.name = 'time-taken';
  const isFound = (column: string): boolean => extraFields.some((finding) => EXTRA_FIELDS[finding].column === column);
  const columns = new Set(fields.map((field) => field.column));
  const at = (column: string): number => fields.findIndex((field) => field.column === column);
  const producer = recogniseProducer(source, columns);
  const duration = fields.findIndex((field) => field.kind === 'duration');
  const ownUnit = extraFields.includes('milliseconds') ? 'ms' : fields[duration]?.unit;
  const statedUnit = ownUnit ?? options.timeTakenUnit ?? producer.unit;
  const layout: Layout = {
    syntax,
    fields,
    producer,
    inferred,
    logFormat,
    unfilled: syntax === 'ncsa' ? ['cs_host', 'x_forwarded_for', 'time_taken'].filter((one) => !isFound(one)) : [],
    unit: statedUnit ?? 'ms',
    local: source.localTime === true || (fields[at('time')] ?? fields[at('date')])?.local === true,
    isRequestLog: REQUEST_COLUMNS.some((column) => columns.has(column)),
    date: at('date'),
    time: at('time'),
    datetime: fields.findIndex((field) => field.kind === 'datetime'),
    method: at('cs_method'),
    // NCSA logs a host name here when the server resolves addresses.
    client: isNcsa ? -1 : at('c_ip'),
    duration,
    integers: fields.flatMap((field, index) => (field.kind === 'integer' ? [index] : [])),
    notices: [],
  };
  layout.notices =
    syntax === 'ncsa' ? ncsaNotices(extraFields, options) : describeLayout(layout, statedUnit !== undefined, options);
  return layout;
}

function recogniseProducer(source: LayoutSource, columns: ReadonlySet<string>): Producer {
  if (source.syntax !== 'w3c') return source.syntax === 'native' ? IIS_NATIVE : NCSA;
  const software = source.software ?? (source.inferred ? 'Internet Information Services' : '');
  const producer = detectProducer({ software, columns, hasStartDate: source.hasStartDate === true });
  // Only IIS logs a Win32 status, so the unit is known even where #Software is missing.
  return producer.unit === undefined && software === '' && columns.has('sc_win32_status') ? IIS : producer;
}

function describeLayout(layout: Layout, unitIsKnown: boolean, options: ReadOptions): string[] {
  if (!layout.isRequestLog)
    return ['Entries without a URI, method or status field are no requests, and are left out of reports.'];
  const notices: string[] = [];
  if (layout.inferred) {
    const names = layout.fields.map((field) => field.name).join(' ');
    notices.push(`No #Fields line: read as the ${layout.inferred} layout (${names}).`);
  }
  if (layout.duration >= 0 && !unitIsKnown) {
    notices.push(
      'The producer is unknown, so time-taken is read as milliseconds. Set the time-taken unit if it is not.',
    );
  } else if (layout.duration >= 0 && layout.unit !== 'ms') {
    notices.push(unitNotice(layout.unit));
  }
  if (layout.local) notices.push(zoneNotice(options));
  if (layout.time < 0 && layout.datetime < 0) {
    notices.push(layout.date < 0 ? NO_TIME_NOTICE : 'No time is logged: entries stand at midnight.');
  }
  return notices;
}
