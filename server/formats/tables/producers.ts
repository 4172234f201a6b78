import { CLOUDFRONT, HTTPERR, IIS_TABLE, W3CIISLOG } from '../producers';
import { type JsonObject, asText, embeddedObject, isObject } from '../telemetry/json';
import type { HeadingNames, RowKind, TableProducer } from './producer';

/** One entry for each producer of CSV or JSON. To add one, declare it here and list it in `PRODUCERS`. */

/** Each table, with the name of its array in a continuous export, its type in Log Analytics and its `itemType`. */
export const TELEMETRY_TABLES: readonly [table: string, continuous: string, flat: string, item: string][] = [
  ['requests', 'request', 'AppRequests', 'request'],
  ['exceptions', 'basicException', 'AppExceptions', 'exception'],
  ['dependencies', 'remoteDependency', 'AppDependencies', 'dependency'],
  ['traces', 'message', 'AppTraces', 'trace'],
  ['events', 'event', 'AppEvents', 'customEvent'],
  ['page_views', 'view', 'AppPageViews', 'pageView'],
  ['browser_timings', 'clientPerformance', 'AppBrowserTimings', 'browserTiming'],
  ['availability', 'availability', 'AppAvailabilityResults', 'availabilityResult'],
  ['performance_counters', 'performanceCounter', 'AppPerformanceCounters', 'performanceCounter'],
  ['metrics', 'metric', 'AppMetrics', 'customMetric'],
];
export const OTHER_TABLE = 'other_telemetry';
export const APP_TYPE = /^App[A-Z]\w{1,60}$/;

const hasW3cNames = ({ has }: HeadingNames): boolean => has('csuristem csuri scstatus csmethod uristem');

const isFromAzureQuery = ({ has, names }: HeadingNames): boolean =>
  has('timegenerated') || names.some((name) => /^timestamp \[/i.test(name));

function isAzureProxyLog(heading: HeadingNames): boolean {
  const signs = [
    heading.has('requesturi originalrequesturiwithargs'),
    heading.has('timetaken'),
    isFromAzureQuery(heading),
  ];
  return !hasW3cNames(heading) && signs.filter(Boolean).length >= 2;
}

const ENVELOPE = /^(time|timestamp|TimeGenerated|category|Type|_?resourceId|ItemCount)$/i;

/** Azure's diagnostic settings put a server's values in `properties`, and the time and category around them. */
function unwrapProperties(record: JsonObject): JsonObject | undefined {
  const inner = typeof record.properties === 'string' ? embeddedObject(record.properties) : record.properties;
  if (!isObject(inner)) return undefined;
  return { ...inner, ...Object.fromEntries(Object.entries(record).filter(([key]) => ENVELOPE.test(key))) };
}

const AZURE_RESOURCE = { quotes: true, isAzure: true, unwrap: unwrapProperties };

/** Spark reads the first name of each field. */
export const APPLICATION_INSIGHTS = {
  id: 'query-export',
  name: 'Application Insights query export',
  source: 'telemetry',
  unit: 'ms',
  quotes: true,
  isAzure: true,
  isLenient: true,
  types: Object.fromEntries(TELEMETRY_TABLES.flatMap(([table, , ...types]) => types.map((type) => [type, table]))),
  fields: {
    s_sitename: 'AppRoleName cloud_RoleName',
    s_computername: 'AppRoleInstance cloud_RoleInstance',
    cs_uri: 'Url',
    cs_username: 'UserAuthenticatedId',
    c_ip: 'ClientIP',
    sc_status: 'ResultCode',
    time_taken: 'DurationMs duration',
    country: 'ClientCountryOrRegion',
    city: 'ClientCity',
    session_id: 'SessionId',
    user_id: 'UserId',
    operation_id: 'OperationId',
  },
  // Words that any table may have, such as `name`, prove little on their own.
  recognise(heading): string | boolean {
    const { has, count, names } = heading;
    const isQueried = isFromAzureQuery(heading);
    const isInsights =
      has('customdimensions performancebucket cloudrolename approlename operationparentid') ||
      names.some((name) => /^(operation_(Name|Id)|client_(City|CountryOrRegion|Browser|OS))$/.test(name));
    const requestNames =
      count('url success duration durationms resultcode itemcount') +
      Number(has('name') || (isInsights && has('operationname')));
    const isRequest = has('resultcode')
      ? isQueried || isInsights || requestNames >= 3 || (has('timestamp') && (has('url duration') || heading.size <= 3))
      : has('url success duration durationms') &&
        requestNames >= (isQueried || isInsights ? 2 : 4) &&
        (has('url timestamp') || isInsights || (isQueried && has('itemcount')));
    if (isRequest) return has('target dependencytype') || (has('data') && !has('url')) ? 'dependencies' : 'requests';
    if ((isQueried || isInsights) && has('problemid outermessage exceptiontype')) return 'exceptions';
    if (has('message') && (isInsights || (isQueried && has('severitylevel')))) return 'traces';
    return (isInsights || (has('itemtype') && has('timestamp'))) && OTHER_TABLE;
  },
} satisfies TableProducer;

/** Spark reads these fields, so they are all listed, although most are W3C names. */
export const APP_SERVICE = {
  ...AZURE_RESOURCE,
  id: 'query-export',
  name: 'App Service query export',
  source: 'app-service',
  unit: 'ms',
  isLenient: true,
  types: { AppServiceHTTPLogs: 'requests' },
  fields: {
    s_computername: 'ComputerName',
    s_port: 'SPort',
    cs_method: 'CsMethod',
    cs_uri_stem: 'CsUriStem',
    cs_uri_query: 'CsUriQuery',
    cs_username: 'CsUsername',
    c_ip: 'CIp',
    cs_user_agent: 'UserAgent',
    cs_cookie: 'Cookie',
    cs_referer: 'Referer',
    cs_host: 'CsHost',
    sc_status: 'ScStatus',
    sc_substatus: 'ScSubStatus',
    sc_win32_status: 'ScWin32Status',
    sc_bytes: 'ScBytes',
    cs_bytes: 'CsBytes',
    time_taken: 'TimeTaken',
  },
  // With few columns, only the capitals distinguish it from `W3CIISLog`.
  recognise: (heading): boolean =>
    hasW3cNames(heading) &&
    isFromAzureQuery(heading) &&
    !heading.has('ssitename computer sip csuseragent csreferer') &&
    (heading.has('computername useragent result') || heading.names.some((name) => /^[CS][sc][A-Z][a-z]/.test(name))),
} satisfies TableProducer;

const IIS_IN_AZURE_MONITOR: TableProducer = {
  ...AZURE_RESOURCE,
  ...W3CIISLOG,
  source: 'logs',
  types: { W3CIISLog: 'requests' },
  fields: { s_computername: 'Computer', country: 'RemoteIPCountry' },
  recognise: (heading) => hasW3cNames(heading) && isFromAzureQuery(heading),
};

const EXCHANGE: TableProducer = {
  id: 'httpproxy',
  name: 'Exchange HttpProxy',
  source: 'exchange',
  unit: 'ms',
  quotes: true,
  hasFieldsDirective: true,
  fields: {
    s_computername: 'ServerHostName',
    cs_uri_stem: 'UrlStem',
    cs_uri_query: 'UrlQuery',
    cs_username: 'AuthenticatedUser',
    c_ip: 'ClientIpAddress',
    cs_host: 'UrlHost',
    sc_status: 'HttpStatus',
    sc_bytes: 'ResponseBytes',
    cs_bytes: 'RequestBytes',
    time_taken: 'TotalRequestTime',
  },
  recognise: ({ has }) => has('urlstem') && has('httpstatus totalrequesttime datetime'),
  // Exchange also logs its own activity.
  isRequest: (row) => ['cs_method', 'cs_uri_stem', 'sc_status'].some((role) => row.text(role) !== undefined),
  adjust({ columns }, row) {
    columns.c_ip = row.text('c_ip')?.split(/[\s,]/, 1)[0];
    columns.cs_uri_query = row.text('cs_uri_query')?.replace(/^\?/, '') || undefined;
  },
};

const GATEWAY_ASSUMED =
  'The export has no instanceId, so the version of the gateway is unknown. IIS Log assumes v2, which logs timeTaken in seconds. For v1, set the time-taken unit to ms.';
const FRONT_DOOR_NAMES = 'httpstatuscode trackingreference responsebytes';

const GATEWAY: TableProducer = {
  ...AZURE_RESOURCE,
  id: 'app-gateway',
  name: 'Application Gateway',
  source: 'app-gateway',
  unit: 's',
  hasOtherCategories: true,
  types: {
    ApplicationGatewayAccessLog: 'requests',
    AGWAccessLogs: 'requests',
    ApplicationGatewayFirewallLog: OTHER_TABLE,
    ApplicationGatewayPerformanceLog: OTHER_TABLE,
  },
  fields: {
    s_computername: 'instanceId',
    cs_method: 'httpMethod',
    cs_uri: 'originalRequestUriWithArgs requestUri',
    cs_uri_query: 'requestQuery',
    cs_host: 'originalHost host',
    sc_status: 'httpStatus',
    sc_bytes: 'sentBytes',
    cs_bytes: 'receivedBytes',
  },
  recognise: (heading) =>
    isAzureProxyLog(heading) &&
    (heading.has('httpstatus instanceid sentbytes') ||
      (heading.has('timetaken') && heading.has('category type') && !heading.has(FRONT_DOOR_NAMES))),
  // Version 1 logs whole milliseconds, and version 2 logs seconds.
  detectUnit(row) {
    const hasFraction = !Number.isInteger(row.number('time_taken', false));
    if (hasFraction || (row.other('transactionid') ?? row.other('serverstatus'))) return 's';
    const instance = row.other('instanceid');
    if (!instance) row.notify(GATEWAY_ASSUMED);
    return /^ApplicationGatewayRole/i.test(instance ?? '') ? 'ms' : 's';
  },
};

const FRONT_DOOR: TableProducer = {
  ...AZURE_RESOURCE,
  id: 'front-door',
  name: 'Front Door',
  source: 'front-door',
  unit: 's',
  hasOtherCategories: true,
  types: {
    FrontDoorAccessLog: 'requests',
    AzureCdnAccessLog: 'requests',
    FrontDoorWebApplicationFirewallLog: OTHER_TABLE,
    FrontDoorHealthProbeLog: OTHER_TABLE,
  },
  fields: {
    cs_method: 'httpMethod',
    cs_uri: 'requestUri',
    cs_host: 'hostName',
    sc_status: 'httpStatusCode',
    sc_bytes: 'responseBytes',
    cs_bytes: 'requestBytes',
    country: 'clientCountry',
  },
  recognise: (heading) => isAzureProxyLog(heading) && heading.has(FRONT_DOOR_NAMES),
  adjust(request) {
    request.columns.cs_host = asText(request.columns.cs_host)?.replace(/:(80|443)$/, '');
    // Front Door logs the status 0 when the origin did not answer in time.
    request.failed ||= request.columns.sc_status === 0;
  },
};

/** The first that recognises a heading wins. */
export const PRODUCERS: readonly TableProducer[] = [
  EXCHANGE,
  { ...HTTPERR, source: 'logs', recognise: (heading) => hasW3cNames(heading) && heading.has('sreason') },
  { ...CLOUDFRONT, source: 'logs', recognise: (heading) => hasW3cNames(heading) && heading.has('xedgelocation') },
  APP_SERVICE,
  IIS_IN_AZURE_MONITOR,
  GATEWAY,
  FRONT_DOOR,
  {
    ...IIS_TABLE,
    source: 'logs',
    // A script may use names of its own. Other servers do not say `time-taken`, and a crawler has no clients.
    recognise: (heading) =>
      hasW3cNames(heading) ||
      ['timetaken', 'uri url', 'status statuscode httpstatus', 'clientip cip'].every(heading.has),
  },
  APPLICATION_INSIGHTS,
];

/** Queries and scripts mix the field names of these producers, so they are understood in every table. */
export const SHARED_FIELDS = [
  APPLICATION_INSIGHTS,
  APP_SERVICE,
  IIS_IN_AZURE_MONITOR,
  EXCHANGE,
  GATEWAY,
  FRONT_DOOR,
].map(({ fields = {} }) => fields);

const BY_TYPE = new Map(
  PRODUCERS.flatMap((producer) =>
    Object.entries(producer.types ?? {}).map(([type, table]) => [type.toLowerCase(), { producer, table }]),
  ),
);

/** Looks up the value of a row's `Type`, `Category` or `itemType`. */
export function recogniseType(type: string): RowKind | undefined {
  const known = BY_TYPE.get(type.toLowerCase());
  if (known || !APP_TYPE.test(type)) return known;
  return { producer: APPLICATION_INSIGHTS, table: type.replace(/([a-z])([A-Z])/g, '$1_$2').toLowerCase() };
}

/** Decides what a table's rows are from its heading alone. */
export function recogniseHeading(names: readonly string[], keys: ReadonlySet<string>): RowKind | undefined {
  const count = (wanted: string): number => wanted.split(' ').filter((key) => keys.has(key)).length;
  const heading: HeadingNames = { names, size: keys.size, count, has: (wanted) => count(wanted) > 0 };
  for (const producer of PRODUCERS) {
    const table = producer.recognise(heading);
    if (table) return { producer, table: table === true ? 'requests' : table };
  }
  return undefined;
}
