import { CLOUDFRONT, HTTPERR, IIS_TABLE, W3CIISLOG } from '../producers';
import { asText } from '../telemetry/json';
import { readTruth } from './localeValues';
import { PLAIN_FIELDS } from './plainNames';
import type { HeadingNames, RowKind, RowValues, TableProducer } from './producer';
import { unwrapCaddy, unwrapElastic, unwrapGatewayLog, unwrapProperties } from './unwrap';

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
export const NOT_REQUESTS = `Rows that are not requests, such as a firewall's matches or a server's own messages, are set aside in the table ${OTHER_TABLE}.`;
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

const PROXY_STATUS = 'httpstatus httpstatuscode status';

/** A firewall logs one row for each rule that a request matched, and no status. */
const isFirewallLog = ({ has }: HeadingNames): boolean =>
  has('requesturi') && has('action ruleid') && has('ruleid rulename rulesettype policy') && !has(PROXY_STATUS);

/** Finds such a row in a table that also holds requests. */
const setAsideRuleMatch = (row: RowValues): string | undefined =>
  row.text('sc_status') === undefined && (row.other('ruleid') ?? row.other('action')) ? NOT_REQUESTS : undefined;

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
    AGWFirewallLogs: OTHER_TABLE,
    ApplicationGatewayPerformanceLog: OTHER_TABLE,
    AGWPerformanceLogs: OTHER_TABLE,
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
  recognise(heading) {
    const { has } = heading;
    if (isFirewallLog(heading)) return !has('trackingreference') && OTHER_TABLE;
    const isTyped = has('timetaken') && has('category type') && !has(FRONT_DOOR_NAMES);
    return isAzureProxyLog(heading) && (has('httpstatus instanceid sentbytes') || isTyped);
  },
  setAside: setAsideRuleMatch,
  // Version 1 logs whole milliseconds, and version 2 logs seconds.
  detectUnit(row) {
    const hasFraction = !Number.isInteger(row.number('time_taken', false));
    if (hasFraction || (row.other('transactionid') ?? row.other('serverstatus'))) return 's';
    const instance = row.other('instanceid');
    if (!instance) row.notify(GATEWAY_ASSUMED);
    return /^ApplicationGatewayRole/i.test(instance ?? '') ? 'ms' : 's';
  },
};

const GATEWAY_FOR_CONTAINERS: TableProducer = {
  ...AZURE_RESOURCE,
  id: 'app-gateway-containers',
  name: 'Application Gateway for Containers',
  source: 'app-gateway',
  unit: 'ms',
  hasOtherCategories: true,
  types: {
    TrafficControllerAccessLog: 'requests',
    AGCAccessLogs: 'requests',
    TrafficControllerFirewallLog: OTHER_TABLE,
    AGCFirewallLogs: OTHER_TABLE,
  },
  fields: { s_port: 'frontendPort', sc_bytes: 'responseBodyBytes', cs_bytes: 'requestBodyBytes' },
  recognise: (heading) =>
    isAzureProxyLog(heading) &&
    heading.has('httpstatuscode timetaken') &&
    heading.has('frontendname frontendport trackingid backendtimetaken backendresponselatency responsebodybytes'),
  setAside: setAsideRuleMatch,
};

const SHIELD_ROWS = `Front Door logs a request again at its origin shield. Those rows, in which isReceivedFromClient is false, are set aside in the table ${OTHER_TABLE}.`;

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
  recognise: (heading) =>
    isFirewallLog(heading) ? OTHER_TABLE : isAzureProxyLog(heading) && heading.has(FRONT_DOOR_NAMES),
  setAside: (row) =>
    readTruth(row.other('isreceivedfromclient') ?? '') === false ? SHIELD_ROWS : setAsideRuleMatch(row),
  adjust(request) {
    request.columns.cs_host = asText(request.columns.cs_host)?.replace(/:(80|443)$/, '');
    // Front Door logs the status 0 when the origin did not answer in time.
    request.failed ||= request.columns.sc_status === 0;
  },
};

const API_MANAGEMENT: TableProducer = {
  ...AZURE_RESOURCE,
  id: 'api-management',
  name: 'API Management',
  source: 'api-management',
  unit: 'ms',
  unwrap: unwrapGatewayLog,
  hasOtherCategories: true,
  types: { GatewayLogs: 'requests', ApiManagementGatewayLogs: 'requests' },
  fields: {
    c_ip: 'callerIpAddress',
    cs_version: 'clientProtocol',
    sc_status: 'responseCode',
    sc_bytes: 'responseSize',
    cs_bytes: 'requestSize',
    time_taken: 'DurationMs TotalTime',
  },
  recognise: (heading) =>
    heading.has('url') &&
    !heading.has('resultcode') &&
    (heading.has('isrequestsuccess backendresponsecode apimsubscriptionid') ||
      (heading.has('responsecode') && (isFromAzureQuery(heading) || heading.has('calleripaddress')))),
};

const WEB_SERVER = { source: 'logs', quotes: true } as const;

/** The keys are the site's own choice, but nearly all name them after nginx's variables. */
const NGINX: TableProducer = {
  ...WEB_SERVER,
  id: 'nginx',
  name: 'nginx access log',
  fields: {
    date_time: 'time_iso8601 msec',
    s_computername: 'hostname',
    s_ip: 'server_addr',
    cs_method: 'request_method',
    request_line: 'request',
    cs_uri: 'request_uri uri',
    cs_uri_query: 'args query_string',
    cs_username: 'remote_user',
    c_ip: 'remote_addr',
    c_port: 'remote_port',
    cs_version: 'server_protocol',
    cs_user_agent: 'http_user_agent',
    cs_cookie: 'http_cookie',
    cs_referer: 'http_referer http_referrer',
    cs_host: 'host http_host vhost server_name',
    sc_bytes: 'body_bytes_sent bytes_sent',
    cs_bytes: 'request_length',
    time_taken: 'request_time',
  },
  recognise: ({ has, count }) =>
    has('status') &&
    has('request requesturi uri path url') &&
    count('requesttime remoteaddr requesturi bodybytessent httpuseragent timelocal timeiso8601 upstreamaddr') >= 2,
  // Any other name for the duration says nothing about its unit.
  hasUnknownUnit: true,
  detectUnit: (row) => (row.other('requesttime') === undefined ? undefined : 's'),
};

const CADDY: TableProducer = {
  ...WEB_SERVER,
  id: 'caddy',
  name: 'Caddy access log',
  unit: 's',
  unwrap: unwrapCaddy,
  fields: {
    date_time: 'ts',
    cs_method: 'request.method',
    cs_uri: 'request.uri',
    cs_username: 'user_id',
    c_ip: 'request.client_ip request.remote_ip request.remote_addr',
    c_port: 'request.remote_port',
    cs_version: 'request.proto',
    cs_user_agent: 'request.headers.User-Agent',
    cs_cookie: 'request.headers.Cookie',
    cs_referer: 'request.headers.Referer',
    cs_host: 'request.host',
    sc_bytes: 'size',
    cs_bytes: 'bytes_read',
    line: 'msg',
  },
  recognise: ({ has, names }) => names.includes('request.uri') && has('status') && has('ts logger requestproto'),
  // Its error log and its proxy repeat a request with all its values.
  setAside: (row) => (/^http\.(?!log\.access)/.test(row.other('logger') ?? '') ? NOT_REQUESTS : undefined),
};

const TRAEFIK: TableProducer = {
  ...WEB_SERVER,
  id: 'traefik',
  name: 'Traefik access log',
  unit: 'ns',
  fields: {
    date_time: 'StartUTC StartLocal',
    cs_method: 'RequestMethod',
    cs_uri: 'RequestPath',
    cs_username: 'ClientUsername',
    c_ip: 'ClientHost ClientAddr',
    cs_version: 'RequestProtocol',
    cs_user_agent: 'request_User-Agent',
    cs_cookie: 'request_Cookie',
    cs_referer: 'request_Referer',
    cs_host: 'RequestHost',
    sc_status: 'DownstreamStatus',
    sc_bytes: 'DownstreamContentSize',
    cs_bytes: 'RequestContentSize',
  },
  recognise: ({ has }) => has('downstreamstatus') && has('requestpath'),
  adjust({ columns }) {
    // Behind a trusted proxy, ClientHost is the whole of X-Forwarded-For.
    columns.c_ip = asText(columns.c_ip)?.split(',', 1)[0];
  },
};

const KIBANA_MILLISECONDS =
  'An event.duration with a decimal point is read as milliseconds, as Kibana formats it. If that is wrong, set the time-taken unit.';

/** Documents in the Elastic Common Schema, as Filebeat and Elastic Agent make them from any web server's log. */
const ELASTIC: TableProducer = {
  ...WEB_SERVER,
  id: 'elastic',
  name: 'Elastic documents',
  unit: 'ns',
  unwrap: unwrapElastic,
  fields: {
    s_sitename: 'iis.access.site_name',
    s_computername: 'iis.access.server_name host.name',
    s_ip: 'destination.ip destination.address',
    cs_method: 'http.request.method',
    cs_uri: 'url.original url.full',
    cs_uri_stem: 'url.path',
    cs_uri_query: 'url.query',
    s_port: 'destination.port url.port',
    c_ip: 'source.ip source.address client.ip',
    cs_user_agent: 'user_agent.original',
    cs_cookie: 'iis.access.cookie',
    cs_referer: 'http.request.referrer',
    cs_host: 'url.domain destination.domain',
    sc_status: 'http.response.status_code',
    sc_substatus: 'iis.access.sub_status',
    sc_win32_status: 'iis.access.win32_status',
    sc_bytes: 'http.response.body.bytes http.response.bytes',
    cs_bytes: 'http.request.body.bytes http.request.bytes',
    time_taken: 'event.duration',
    line: 'event.original message',
  },
  recognise: ({ has }) => has('httpresponsestatuscode') && has('urlpath urloriginal urlfull'),
  detectUnit(row) {
    if (!/^[\d,]+\.\d\d?$/.test(row.text('time_taken') ?? '')) return 'ns';
    row.notify(KIBANA_MILLISECONDS);
    return 'ms';
  },
};

/** The last resort for requests: any table that names a resource, a status, and a method or a client. */
const PLAIN_TABLE: TableProducer = {
  ...WEB_SERVER,
  id: 'table',
  name: 'Table of requests',
  hasUnknownUnit: true,
  needsProof: true,
  recognise: ({ has }) =>
    has(`url uri requesturi ${PLAIN_FIELDS.cs_uri} ${PLAIN_FIELDS.request_line}`) &&
    has(`status statuscode httpstatus httpstatuscode responsecode ${PLAIN_FIELDS.sc_status}`) &&
    has(`method httpmethod clientip clientipaddress ${PLAIN_FIELDS.cs_method} ${PLAIN_FIELDS.c_ip}`),
};

const LINE_NAMES =
  'log raw rawdata logentry logmessage syslogmessage textpayload eventoriginal message msg line content';

/** Docker's log files, and the exports of Splunk, Loki, CloudWatch, Azure Monitor and others. */
const WRAPPED_LINES: TableProducer = {
  ...WEB_SERVER,
  id: 'wrapped',
  name: 'Access lines inside JSON or CSV',
  wrapsLines: true,
  needsProof: true,
  fields: { date_time: 'ts', line: LINE_NAMES },
  recognise: ({ has, size }) =>
    has(LINE_NAMES) && (size === 1 || has('log raw rawdata time timestamp timegenerated date datetime ts')),
};

/** The first that recognises a heading wins. */
export const PRODUCERS: readonly TableProducer[] = [
  EXCHANGE,
  { ...HTTPERR, source: 'logs', recognise: (heading) => hasW3cNames(heading) && heading.has('sreason') },
  { ...CLOUDFRONT, source: 'logs', recognise: (heading) => hasW3cNames(heading) && heading.has('xedgelocation') },
  API_MANAGEMENT,
  APP_SERVICE,
  IIS_IN_AZURE_MONITOR,
  GATEWAY_FOR_CONTAINERS,
  GATEWAY,
  FRONT_DOOR,
  {
    ...IIS_TABLE,
    source: 'logs',
    hasUnknownUnit: true,
    // A script may use names of its own. Other servers do not say `time-taken`, and a crawler has no clients.
    recognise: (heading) =>
      hasW3cNames(heading) ||
      ['timetaken', 'uri url', 'status statuscode httpstatus', 'clientip cip'].every(heading.has),
  },
  {
    ...ELASTIC,
    id: IIS_TABLE.id,
    name: IIS_TABLE.name,
    recognise: (heading) => ELASTIC.recognise(heading) && heading.names.some((name) => name.startsWith('iis.')),
  },
  ELASTIC,
  CADDY,
  TRAEFIK,
  NGINX,
  APPLICATION_INSIGHTS,
  PLAIN_TABLE,
  WRAPPED_LINES,
];

/** Queries and scripts mix the field names of these producers, so they are understood in every table. */
export const SHARED_FIELDS = [
  APPLICATION_INSIGHTS,
  APP_SERVICE,
  IIS_IN_AZURE_MONITOR,
  EXCHANGE,
  GATEWAY,
  FRONT_DOOR,
  GATEWAY_FOR_CONTAINERS,
  API_MANAGEMENT,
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
