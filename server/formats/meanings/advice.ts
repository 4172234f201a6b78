import { isIis } from '../producers';
import type { Codes } from './errors';
import { CONFIGURATION_ERRORS, FAILED_STARTS } from './substatus';

const EVENT_LOG = 'the Application event log (on App Service, LogFiles/eventlog.xml)';
const CHECK_POOL =
  'Check that the application pool is running. Events from the source WAS in the System event log say why it stopped.';
const CHECK_CRASH = `Look for a crash of w3wp.exe at that time in ${EVENT_LOG}.`;
const CHECK_QUEUE = 'Find out what kept the application busy: list the slowest requests just before this time.';
const CHECK_BACKEND = 'Check that the application or server behind this one was running, and read its own log.';
const CHECK_START = `Read the start-up error in ${EVENT_LOG}, or start the application from a command line to see it.`;
const CHECK_CONFIG =
  'Open the page on the server itself: the detailed error names the configuration file and the line that IIS rejects.';
const CHECK_SIZE = 'If uploads of this size are expected, raise the limit on the size of a request.';

export const HOW_TO_GET_EVENTS = {
  Application:
    'To see it here, put that log in this folder: run "wevtutil epl Application Application.evtx" on the server, or "az webapp log download" for App Service.',
  System: 'To see it here, run "wevtutil epl System System.evtx" on the server, and put that file in this folder.',
};

/** By `s-reason` in lower case, by status and sub-status, or by status alone. */
const ON_IIS: Record<string, string | undefined> = {
  appoffline: CHECK_POOL,
  disabled: CHECK_POOL,
  'n/a': CHECK_POOL,
  queuefull: CHECK_QUEUE,
  connlimit: "Raise the site's connection limit, or find the clients that hold the connections.",
  connection_abandoned_by_apppool: CHECK_CRASH,
  connection_abandoned_by_reqqueue: CHECK_CRASH,
  timer_apppool: CHECK_QUEUE,
  timer_reqqueue: CHECK_QUEUE,
  '401.1': 'Look for failed logons (event 4625) in the Security event log, which give the account and the reason.',
  '401.3': "Give the application pool's account, or the signed-in users, read access to these files.",
  '403.14': 'Add a default document to this folder, or correct the links to it.',
  '404.3': 'Add a MIME type or a handler for this file type.',
  '404.13': CHECK_SIZE,
  405: 'Check which methods the handler allows. The WebDAV module often blocks PUT and DELETE.',
  500: `Look for the exception at that time in ${EVENT_LOG}, or in the application's own log.`,
  '500.100': 'Open one of the requests: its query string contains the line number and the error of the ASP script.',
  ...Object.fromEntries(CONFIGURATION_ERRORS.map((substatus) => [`500.${substatus}`, CHECK_CONFIG])),
  ...Object.fromEntries(FAILED_STARTS.map((code) => [code.join('.'), CHECK_START])),
  // HTTP.sys logs the 503s of a stopped pool in HTTPERR, so one in a site's log came from a running worker.
  503: "These are in the site's log and not in HTTPERR, so the pool was running. Look in the application's own log for throttling, overload or a restart.",
  '503.2': CHECK_QUEUE,
  '503.3': CHECK_QUEUE,
  '503.4': CHECK_QUEUE,
};

const ANYWHERE: Record<string, string | undefined> = {
  400: 'Compare a refused request with one that worked, and check what the calling program sends.',
  403: 'Check the access rules for this address, and who should be allowed to use it.',
  404: 'Check whether a deployment removed or renamed it.',
  405: 'Check which methods this address allows, and which one the calling program uses.',
  413: CHECK_SIZE,
  429: 'Raise the rate limit, or make the calling program slow down.',
  500: "Look for the exception at that time in the application's own log.",
  502: CHECK_BACKEND,
  503: CHECK_BACKEND,
  504: CHECK_BACKEND,
};

/** Suggests the next step for an error, if its codes are specific enough. */
export function adviseOnError({ status, substatus, reason, producer }: Codes): string | undefined {
  if (reason) return Object.hasOwn(ON_IIS, reason.toLowerCase()) ? ON_IIS[reason.toLowerCase()] : undefined;
  const onIis = substatus || isIis(producer) ? (ON_IIS[`${status}.${substatus}`] ?? ON_IIS[String(status)]) : undefined;
  return onIis ?? ANYWHERE[String(status)];
}
