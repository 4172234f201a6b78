import { fieldNames, resolveFields } from '../fields';
import { isNamedLikeClient, listClientCandidates } from '../forwarding';
import type { ReadOptions } from '../options';
import { IIS, IIS_FTP, IIS_NATIVE, IIS_SMTP, NCSA, type Producer, detectProducer } from '../producers';
import { tableLayout } from '../tables/layout';
import { type Layout, type LayoutSource, NATIVE_FIELDS } from './layout';
import { describeLayout } from './layoutNotices';
import { CONFIGURED, parseLogFormat } from './logFormat';
import { NCSA_FIELDS } from './ncsa';
import { EXTRA_FIELDS, findWrittenUnit } from './ncsaExtras';

const REQUEST_COLUMNS = ['cs_uri_stem', 'cs_uri', 'cs_method', 'sc_status'];

const MAX_KNOWN_LAYOUTS = 256;
const knownLayouts = new Map<string, Layout>();
let last: { parts: unknown[]; layout: Layout } | undefined;

/** A repeated header gives the same object, so callers can detect a real change by identity. */
export function layoutFor(source: LayoutSource, options: ReadOptions): Layout {
  const { syntax, fields, inferred, software, hasStartDate, localTime, extraFields, sampled } = source;
  const { timeTakenUnit, localTimeZone, logFormat } = options;
  const parts = [
    syntax,
    fields,
    inferred,
    software,
    hasStartDate,
    localTime,
    extraFields?.join(),
    sampled,
    timeTakenUnit,
    localTimeZone,
    logFormat,
  ];
  // This is called for every directive, nearly always with the same values.
  if (last?.parts.every((part, index) => part === parts[index])) return last.layout;
  const key = JSON.stringify(parts);
  let layout = knownLayouts.get(key);
  if (!layout) {
    if (knownLayouts.size >= MAX_KNOWN_LAYOUTS) knownLayouts.clear();
    knownLayouts.set(key, (layout = buildLayout(source, options)));
  }
  last = { parts, layout };
  return layout;
}

function buildLayout(source: LayoutSource, options: ReadOptions): Layout {
  const { syntax, inferred, extraFields = [], sampled } = source;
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
  const namedUnit = syntax === 'ncsa' ? findWrittenUnit(extraFields) : fields[duration]?.unit;
  const loggedUnit = logFormat?.isUnitOpen ? undefined : isNcsa ? namedUnit : (namedUnit ?? producer.unit);
  const guessedUnit = fields[duration]?.unit ?? (sampled?.isInSeconds ? 's' : 'ms');
  const clientCandidates = listClientCandidates(fields);
  const candidates = syntax === 'w3c' ? clientCandidates : [];
  const client =
    candidates.find(isNamedLikeClient) ?? candidates.find(({ column }) => column === sampled?.clientColumn);
  const layout: Layout = {
    syntax,
    fields,
    producer,
    inferred,
    logFormat,
    unfilled: syntax === 'ncsa' ? ['cs_host', 'x_forwarded_for', 'time_taken'].filter((one) => !isFound(one)) : [],
    unit: options.timeTakenUnit ?? loggedUnit ?? guessedUnit,
    isUnitSet: options.timeTakenUnit !== undefined,
    local:
      source.localTime === true ||
      logFormat?.time?.isLocal === true ||
      (fields[at('time')] ?? fields[at('date')])?.local === true,
    isRequestLog: REQUEST_COLUMNS.some((column) => columns.has(column)),
    date: at('date'),
    time: at('time'),
    datetime: fields.findIndex((field) => field.kind === 'datetime'),
    method: at('cs_method'),
    // NCSA logs a host name here when the server resolves addresses.
    client: isNcsa ? -1 : at('c_ip'),
    duration,
    integers: fields.flatMap((field, index) => (field.kind === 'integer' ? [index] : [])),
    clientCandidates,
    forwarded: client && fields.indexOf(client),
    notices: [],
  };
  layout.notices = describeLayout(layout, extraFields, loggedUnit, options);
  return layout;
}

function recogniseProducer(source: LayoutSource, columns: ReadonlySet<string>): Producer {
  const service = source.sampled?.service;
  if (service && service.fields === source.fields) return service.name === 'ftp' ? IIS_FTP : IIS_SMTP;
  if (source.syntax !== 'w3c') return source.syntax === 'native' ? IIS_NATIVE : NCSA;
  const isGuessed = source.inferred !== undefined && source.inferred !== CONFIGURED;
  const software = source.software ?? (isGuessed ? 'Internet Information Services' : '');
  const producer = detectProducer({ software, columns, hasStartDate: source.hasStartDate === true });
  // Only IIS logs a Win32 status, so the unit is known even where #Software is missing.
  return producer.unit === undefined && software === '' && columns.has('sc_win32_status') ? IIS : producer;
}
