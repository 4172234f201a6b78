import type { Source } from '../../../common/protocol/catalog';
import { CLOUDFRONT, HTTPERR, IIS_TABLE, type Producer, W3CIISLOG } from '../producers';

/** What a table is an export of. */
export interface Product extends Producer {
  source: Source;
  /** Azure's records keep all their fields, with a type. Of other tables the further columns are text, as in a log. */
  isAzure: boolean;
}

/** Where a row goes. */
export interface RowKind {
  product: Product;
  table: string;
}

const azure = (id: string, name: string, source: Source, unit: Producer['unit'] = 'ms'): Product => {
  return { id, name, source, unit, quotes: true, isAzure: true };
};
const plain = (producer: Producer, source: Source = 'logs'): Product => ({ ...producer, source, isAzure: false });

const INSIGHTS = azure('query-export', 'Application Insights query export', 'telemetry');
const APP_SERVICE = azure('query-export', 'App Service query export', 'app-service');
export const GATEWAY = azure('app-gateway', 'Application Gateway', 'app-gateway', 's');
export const FRONT_DOOR = azure('front-door', 'Front Door', 'front-door', 's');
const IIS_IN_AZURE: Product = { ...plain(W3CIISLOG), isAzure: true };
export const EXCHANGE = plain({ id: 'httpproxy', name: 'Exchange HttpProxy', unit: 'ms', quotes: true }, 'exchange');

/** Each table, with its array in a continuous export, its type in Log Analytics, and its `itemType`. */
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

const requestsOf = (product: Product): RowKind => ({ product, table: 'requests' });

/** By what a row says in `Type`, `Category` or `itemType`, in lower case. */
const BY_TYPE = new Map<string, RowKind>([
  ...TELEMETRY_TABLES.flatMap(([table, , ...types]) =>
    types.map((type): [string, RowKind] => [type.toLowerCase(), { product: INSIGHTS, table }]),
  ),
  ['appservicehttplogs', requestsOf(APP_SERVICE)],
  ['w3ciislog', requestsOf(IIS_IN_AZURE)],
  ['applicationgatewayaccesslog', requestsOf(GATEWAY)],
  ['agwaccesslogs', requestsOf(GATEWAY)],
  ['frontdooraccesslog', requestsOf(FRONT_DOOR)],
  ['azurecdnaccesslog', requestsOf(FRONT_DOOR)],
  ['applicationgatewayfirewalllog', { product: GATEWAY, table: OTHER_TABLE }],
  ['applicationgatewayperformancelog', { product: GATEWAY, table: OTHER_TABLE }],
  ['frontdoorwebapplicationfirewalllog', { product: FRONT_DOOR, table: OTHER_TABLE }],
  ['frontdoorhealthprobelog', { product: FRONT_DOOR, table: OTHER_TABLE }],
]);

export function kindOfType(type: string): RowKind | undefined {
  const known = BY_TYPE.get(type.toLowerCase());
  if (known || !APP_TYPE.test(type)) return known;
  return { product: INSIGHTS, table: type.replace(/([a-z])([A-Z])/g, '$1_$2').toLowerCase() };
}

/** What a table's rows are where they do not say. Words that any table may have, such as `name`, prove little alone. */
export function kindOfHeading(names: readonly string[], keys: ReadonlySet<string>): RowKind | undefined {
  const count = (wanted: string): number => wanted.split(' ').filter((key) => keys.has(key)).length;
  const has = (wanted: string): boolean => count(wanted) > 0;
  const isQueried = has('timegenerated') || names.some((name) => /^timestamp \[/i.test(name));

  if (has('urlstem') && has('httpstatus totalrequesttime datetime')) return requestsOf(EXCHANGE);
  if (has('csuristem csuri scstatus csmethod uristem')) {
    if (has('sreason')) return requestsOf(plain(HTTPERR));
    if (has('xedgelocation')) return requestsOf(plain(CLOUDFRONT));
    if (!isQueried) return requestsOf(plain(IIS_TABLE));
    if (has('ssitename computer sip csuseragent csreferer')) return requestsOf(IIS_IN_AZURE);
    // Else the two differ in their capitals only.
    const isAppService = has('computername useragent result') || names.some((name) => /^[CS][sc][A-Z][a-z]/.test(name));
    return requestsOf(isAppService ? APP_SERVICE : IIS_IN_AZURE);
  }
  if (has('requesturi originalrequesturiwithargs') ? isQueried || has('timetaken') : isQueried && has('timetaken')) {
    if (has('httpstatus instanceid sentbytes')) return requestsOf(GATEWAY);
    if (has('httpstatuscode trackingreference responsebytes')) return requestsOf(FRONT_DOOR);
    if (has('timetaken') && has('category type')) return requestsOf(GATEWAY);
  }

  // A script's own names for the values of IIS. Other servers do not say `time-taken`, and a crawler has no clients.
  if (['timetaken', 'uri url', 'status statuscode httpstatus', 'clientip cip'].every(has))
    return requestsOf(plain(IIS_TABLE));

  const isInsights =
    has('customdimensions performancebucket cloudrolename approlename operationparentid') ||
    names.some((name) => /^(operation_(Name|Id)|client_(City|CountryOrRegion|Browser|OS))$/.test(name));
  const ofRequest =
    count('url success duration durationms resultcode itemcount') +
    Number(has('name') || (isInsights && has('operationname')));
  const isRequest = has('resultcode')
    ? isQueried || isInsights || ofRequest >= 3 || (has('timestamp') && (has('url duration') || keys.size <= 3))
    : has('url success duration durationms') &&
      ofRequest >= (isQueried || isInsights ? 2 : 4) &&
      (has('url timestamp') || isInsights || (isQueried && has('itemcount')));
  const insights = (table: string): RowKind => ({ product: INSIGHTS, table });
  const isDependency = has('target dependencytype') || (has('data') && !has('url'));
  if (isRequest) return insights(isDependency ? 'dependencies' : 'requests');
  if ((isQueried || isInsights) && has('problemid outermessage exceptiontype')) return insights('exceptions');
  if (has('message') && (isInsights || (isQueried && has('severitylevel')))) return insights('traces');
  return isInsights || (has('itemtype') && has('timestamp')) ? insights(OTHER_TABLE) : undefined;
}
