import type { FailureKind } from '../../common/protocol/filter';
import { CLIENT_GAVE_UP } from '../formats/meanings/reasons';
import { FAILED_STARTS } from '../formats/meanings/substatus';
import { HTTPERR, W3CLOGGER } from '../formats/producers';
import { ANY_DIALECT, type Dialect } from './dialect';

/** Classifies the rows of `requests`. Both backends and all reports use these definitions. */

/** Returns the SQL for a logged column, or NULL if the loaded logs do not have it. */
export type Logged = (column: string) => string;

/** HTTP.sys also logs connections that it closed while no request was on them. */
function isClosedConnection(logged: Logged): string {
  const absent = ['cs_method', 'cs_uri_stem', 'sc_status'].map((column) => `${logged(column)} IS NULL`);
  return `(${logged('producer')} = '${HTTPERR.id}' AND ${absent.join(' AND ')})`;
}

/** The columns of a web log's entry that are not logged but follow from what is. */
export function meaningOfEntry(
  logged: Logged,
  columns: readonly string[],
  { siteFolder, hasStatusField }: Record<'siteFolder' | 'hasStatusField', string>,
): Record<'is_error' | 'weight' | 'site', string> {
  const hasHttpErr = columns.includes('s_reason');
  const closed = hasHttpErr ? isClosedConnection(logged) : 'false';
  // These two log no status for a request that the application never answered.
  const unanswered = `${logged('producer')} IN ('${HTTPERR.id}', '${W3CLOGGER.id}') AND ${hasStatusField} AND NOT ${closed}`;
  const siteOfHttpErr = columns.includes('s_siteid') ? `, 'W3SVC' || ${logged('s_siteid')}` : '';
  return {
    is_error: `coalesce(${logged('sc_status')} >= 400, ${unanswered}, false)`,
    weight: `CAST(${hasHttpErr ? `CASE WHEN ${closed} THEN 0 ELSE 1 END` : 1} AS BIGINT)`,
    site: `coalesce(${siteFolder}, ${logged('s_sitename')}${siteOfHttpErr})`,
  };
}

/** Azure Functions marks a request as a success when its code returned, also with a 500. */
export const telemetryErrorSql = (failed: string, status: string): string =>
  `(${failed} OR coalesce(${status} >= 500, false))`;

const STATIC_FILE = '(?i)\\.(css|m?js|map|png|jpe?g|gif|svg|ico|webp|avif|bmp|woff2?|ttf|otf|eot|mp3|mp4|webm)$';
const REQUESTED_AUTOMATICALLY =
  '(?i)(/favicon[^/]*|/apple-touch-icon[^/]*|^/(robots|ads|app-ads|humans|security)\\.txt|^/(sitemap[^/]*|browserconfig|crossdomain|clientaccesspolicy)\\.xml(\\.gz)?|^/(\\.well-known|autodiscover|_vti_bin|msoffice)/.*|^/apple-app-site-association|^/wpad\\.dat|\\.(js|css)\\.map)$';

/** Files that hold secrets, and that no site should serve. */
const SECRET_FILE =
  '/\\.(env|git|svn|hg|aws|ssh|docker|vscode|idea|htpasswd|npmrc|bash_history)([./_-]|$)|/wp-config\\.php[^/]+$|/web\\.config[^/]*$|\\.bak$';
/** The other files and pages that attackers look for on every site, whatever software it runs. */
const ATTACK_TARGETS = [
  // WordPress, and other PHP applications and tools
  'wp-admin|wp-json|(wp-login|wp-config|xmlrpc|phpinfo)\\.php|wlwmanifest\\.xml|phpmyadmin[^/]*|pma|myadmin|phpunit',
  'php-cgi|thinkphp|scripts/setup\\.php|_ignition|_profiler',
  // Java servers
  'actuator|geoserver|jmx-console|manager/html|solr|druid/index\\.html|developmentserver/metadatauploader',
  // Routers and other devices
  'cgi-bin|boaform|boafrm|gponform|hnap1|(setup|dnscfg|form2dns)\\.cgi|wan_dns\\.asp|login\\.rsp',
  // What an intruder leaves behind, such as the web shells on SharePoint
  'spinstall\\d*\\.aspx|debug_dev\\.js|systembc',
  // What a server shows by mistake
  'server-status|_vti_pvt|\\.ds_store|\\.htaccess',
];
const ATTACK_TARGET = `/(${ATTACK_TARGETS.join('|')})(/|$)|\\.(sql|old)$`;

const resourceMatches =
  (pattern: string) =>
  (dialect: Pick<Dialect, 'matches'>): string =>
    `coalesce(${dialect.matches('cs_uri_stem', pattern)}, false)`;

export const isStaticSql = resourceMatches(STATIC_FILE);
/** Files that browsers and crawlers try by themselves, so that nobody misses them. */
export const isUnaskedSql = resourceMatches(REQUESTED_AUTOMATICALLY);
/** The site's root, or its default document asked for by name. */
export const isHomePageSql = resourceMatches('(?i)^/((index|default|iisstart)\\.(html?|aspx?|php))?$');
export const isSecretFileSql = resourceMatches(`(?i)${SECRET_FILE}`);
export const isProbedSql = resourceMatches(`(?i)${SECRET_FILE}|${ATTACK_TARGET}`);

/** The client's address: the forwarded one if there is one. */
export const CLIENT = 'coalesce(forwarded_for, c_ip)';

/** SEC_E_NO_CREDENTIALS, which some writers log as a signed number. */
const NO_CREDENTIALS = [2148074254, 2148074254 - 2 ** 32].join(', ');

/**
 * A 401 whose codes say that it only asks the client to sign in. IIS 7 and later log 401.2 with 5 and then 401.1 with
 * SEC_E_NO_CREDENTIALS; IIS 6 logs 401.2 with the latter and then 401.1 with 0. A wrong password has another Win32 status.
 */
export const HANDSHAKE = `coalesce(sc_status = 401 AND cs_username IS NULL AND (sc_substatus = 2 AND sc_win32_status IN (5, ${NO_CREDENTIALS}) OR sc_substatus = 1 AND sc_win32_status IN (0, ${NO_CREDENTIALS})), false)`;

/** A 401 whose codes do not say, such as Exchange's 401.0. It is a handshake if the client then signs in at once. */
export const POSSIBLE_HANDSHAKE = `coalesce(sc_status = 401 AND cs_username IS NULL AND (coalesce(sc_substatus, 0) = 0 OR sc_substatus <= 2 AND sc_win32_status IS NULL), false)`;

const MONITOR_AGENT =
  '(?i)monitor|health.?(check|probe)|kube-probe|amprobe|msexchangehm|testactivesyncconnectivity|uptime|pingdom|always.?on|availability.?test|appinsights|check_http|nagios|icinga|zabbix|prtg|statuscake|site24x7|synthetic|blackbox.exporter|load.balancer|traffic.manager';
/** Exchange probes itself from these accounts, also with the agents of real mail programs. */
const MONITOR_USER = '(?i)(^|[^a-z0-9])healthmailbox[0-9a-f]';

/** A request whose agent or user name says that it is a monitor's. */
export const isNamedMonitorSql = (dialect: Dialect): string =>
  `coalesce(${dialect.matches('cs_user_agent', MONITOR_AGENT)} OR ${dialect.matches('cs_username', MONITOR_USER)}, false)`;

/** A rewrite rule that aborts a request is a common way to turn attackers away. */
const ABORTED_PROBE = `coalesce(s_reason = 'Request_Cancelled' AND ${isProbedSql(ANY_DIALECT)}, false)`;

/** In telemetry, status 0 means that the client left before the answer. At Front Door, it is a time-out of the origin. */
const ABANDONED = "coalesce(source = 'telemetry' AND sc_status = 0, false)";

/** An error for which the server is to blame. */
export const SERVER_FAULT = `(is_error AND NOT ${ABANDONED} AND coalesce(sc_status NOT BETWEEN 400 AND 499, s_reason NOT IN (${CLIENT_GAVE_UP.map((reason) => `'${reason}'`).join(', ')}) AND NOT ${ABORTED_PROBE}, true))`;

/** The other errors, without handshakes. `failureSql` divides them into probes, missing resources and refusals. */
export const MISSING_OR_REFUSED = `(is_error AND NOT ${SERVER_FAULT} AND NOT ${HANDSHAKE})`;

/** A status and its sub-status as one number, such as 500019. */
export const codeSql = (status: string, substatus: string): string =>
  `coalesce(${status}, 0) * 1000 + coalesce(${substatus}, 0)`;
export const statusOfCode = (code: number): number => Math.floor(code / 1000);

export const FAILED_START_CODES = FAILED_STARTS.map(([status, substatus]) => status * 1000 + substatus);
export const IS_FAILED_START = `(${codeSql('sc_status', 'sc_substatus')} IN (${FAILED_START_CODES.join(', ')}))`;

/** App Service logs the requests to an app's management site under the app's name with this prefix. */
export const KUDU = "coalesce(site LIKE '~1%', false)";

/** The value of the filter field `failure`. A probe is any error of a scanner, or a miss where attackers always try. */
export function failureSql(dialect: Dialect, is: { handshake: string; scanner: string }): string {
  const kinds: [FailureKind, string][] = [
    ['server', SERVER_FAULT],
    ['handshake', is.handshake],
    ['probe', `${is.scanner} OR ${ABORTED_PROBE} OR sc_status IN (403, 404, 405) AND ${isProbedSql(dialect)}`],
    ['unasked', `sc_status = 404 AND ${isUnaskedSql(dialect)}`],
    ['missing', 'sc_status IN (404, 410)'],
  ];
  return `CASE WHEN NOT is_error THEN NULL ${kinds.map(([kind, sql]) => `WHEN ${sql} THEN '${kind}' `).join('')}ELSE 'refused' END`;
}

const HELD_OPEN_RESOURCE =
  '(?i)/signalr/(connect|reconnect|poll)$|/(_blazor|ev\\.owa2?|debugattach\\.aspx|__webpack_hmr)$|/(socket\\.io|sockjs(-node)?|cometd|logstream)(/|$)';
/** ActiveSync's Ping, and the connection token of ASP.NET Core SignalR. */
const HELD_OPEN_QUERY = '(?i)(^|&)cmd=ping(&|$)|(^|&)id=[a-z0-9_-]{22}&_=[0-9]+';
/** Ordinary pages have these names too, so they count only when the request also lasted long. */
const STREAM_RESOURCE =
  '(?i)(hub|/hubs/[^/]+|/mapi/emsmdb|/ews/exchange\\.asmx|[/_.-](sse|events?|stream|eventstream|(long-?)?poll(ing)?|subscribe|watch)(\\.[a-z]+)?)/?$';
const MIN_STREAM_MS = 20_000;
/** A poll that is answered or refused sooner was not held. This also spares most requests the patterns. */
const MIN_HELD_MS = 1000;

const IS_STREAM = `time_taken >= ${MIN_STREAM_MS} AND NOT is_error AND ${ANY_DIALECT.matches('cs_uri_stem', STREAM_RESOURCE)}`;
const IS_KNOWN_POLL = `${ANY_DIALECT.matches('cs_uri_stem', HELD_OPEN_RESOURCE)} OR ${ANY_DIALECT.matches('cs_uri_query', HELD_OPEN_QUERY)}`;

/** A connection that is held open so that the server can send news. Its `time_taken` is a lifetime, and not a wait. */
export const HELD_OPEN = `(CASE WHEN sc_status = 101 THEN true WHEN time_taken < ${MIN_HELD_MS} THEN false ELSE coalesce(${IS_KNOWN_POLL} OR ${IS_STREAM}, false) END)`;

/** How long a request took, or NULL if it was held open. */
export const LATENCY = `CASE WHEN ${HELD_OPEN} THEN NULL ELSE time_taken END`;
export const HAS_LATENCY = `time_taken IS NOT NULL AND NOT ${HELD_OPEN}`;
