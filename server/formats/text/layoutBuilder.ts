import { fieldNames, resolveFields } from '../fields';
import { NO_TIME_NOTICE, type ReadOptions, unitNotice, zoneNotice } from '../options';
import { IIS, IIS_NATIVE, NCSA, type Producer, detectProducer } from '../producers';
import { tableLayout } from '../tables/layout';
import { type Layout, type LayoutSource, NATIVE_FIELDS } from './layout';
import { parseLogFormat } from './logFormat';
import { NCSA_FIELDS } from './ncsa';
import { EXTRA_FIELDS, ncsaNotices } from './ncsaExtras';

const REQUEST_COLUMNS = ['cs_uri_stem', 'cs_uri', 'cs_method', 'sc_status'];

const MAX_KNOWN_LAYOUTS = 256;
const knownLayouts = new Map<string, Layout>();
let last: { parts: unknown[]; layout: Layout } | undefined;

/** A repeated header gives the same object, so callers can detect a real change by identity. */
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
  // This is called for every directive, nearly always with the same values.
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

function buildLayout(source: LayoutSource, options: ReadOptions): Layout {
  const { syntax, inferred, extraFields = [] } = source;
  if (syntax === 'table') return tableLayout(source.fields ?? '', options);
  const logFormat = syntax === 'configured' ? parseLogFormat(options.logFormat ?? '') : undefined;
  const names = { w3c: source.fields, native: NATIVE_FIELDS, ncsa: NCSA_FIELDS, configured: logFormat?.fields }[syntax];
  const fields = resolveFields(fieldNames(names ?? ''));
  const isNcsa = syntax === 'ncsa' || syntax === 'configured';
  // The suffix of the name only served to give the unit.
  for (const field of isNcsa ? fields : []) if (field.kind === 'duration') field.name = 'time-taken';
  const isFound = (column: string): boolean =>
    extraFields.some((extraField) => EXTRA_FIELDS[extraField].column === column);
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
    return ['These entries have no URI, method or status field, so they are not requests and are left out of reports.'];
  const notices: string[] = [];
  if (layout.inferred) {
    const names = layout.fields.map((field) => field.name).join(' ');
    notices.push(`The log has no #Fields line, so it is read as the ${layout.inferred} layout (${names}).`);
  }
  if (layout.duration >= 0 && !unitIsKnown) {
    notices.push(
      'The program that wrote this log is unknown, so time-taken is read as milliseconds. If it uses another unit, set the time-taken unit.',
    );
  } else if (layout.duration >= 0 && layout.unit !== 'ms') {
    notices.push(unitNotice(layout.unit));
  }
  if (layout.local) notices.push(zoneNotice(options));
  if (layout.time < 0 && layout.datetime < 0) {
    notices.push(
      layout.date < 0 ? NO_TIME_NOTICE : 'The log has dates but no times, so every entry is shown at midnight.',
    );
  }
  return notices;
}
