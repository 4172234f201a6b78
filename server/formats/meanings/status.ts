import { STATUS_CODES } from 'node:http';
import { IIS_FTP, IIS_SMTP, isIis } from '../producers';
import { FTP_REPLIES } from './ftp';
import { SUBSTATUSES } from './substatus';

export interface StatusMeaning {
  /** The status's standard name, such as "Not Found". */
  name: string;
  /** What most likely happened, from the sub-status where it says more. */
  cause?: string;
}

const CAUSES: Record<number, string> = {
  0: 'The client left before a response was sent',
  101: 'The connection switched to another protocol, such as WebSocket, so the time taken is how long it stayed open',
  206: 'Part of the resource was sent, as the client asked',
  301: 'The client was redirected permanently',
  302: 'The client was redirected to another address',
  304: "The client's cached copy is still valid",
  400: 'The request could not be understood',
  401: 'The client has to sign in',
  403: 'The client is not allowed to do this',
  404: 'Nothing exists at this address',
  405: 'The resource does not accept this method',
  406: 'No response type matches the Accept header',
  408: 'The client took too long to send its request',
  412: 'A condition in the request headers was not met',
  413: 'The request body is over the size limit',
  414: 'The URL is over the size limit',
  429: 'The client was rate-limited',
  431: 'A request header is over the size limit',
  444: 'The server closed the connection without an answer',
  499: 'The client closed the connection first',
  500: 'The application failed',
  501: 'The server does not support what was asked',
  502: 'The application or server behind this one gave no valid answer',
  503: 'The application or server is stopped, overloaded or rate-limited',
  504: 'The server behind a proxy took too long',
};

const CAUSES_ON_IIS: Record<number, string> = {
  ...CAUSES,
  401: 'The client has to sign in. This is also the first step of Windows authentication',
  405: 'The handler does not accept this method',
  431: 'Request filtering found a header that is too long',
  500: 'The application or a module failed',
  502: 'The process or server behind IIS gave no valid answer',
  503: 'The application pool is stopped or overloaded, or the application rejected the request',
};

/** FTP and SMTP reuse the numbers of HTTP with other meanings, and only IIS has pools, modules and sub-statuses. */
export function explainStatus(status: number, substatus?: number | null, producerId?: string | null): StatusMeaning {
  if (producerId === IIS_FTP.id) return { name: `FTP: ${FTP_REPLIES[status] ?? 'reply without a standard meaning'}` };
  if (producerId === IIS_SMTP.id) return { name: 'SMTP reply' };
  const name = STATUS_CODES[status] ?? 'Non-standard status';
  const cause = (substatus || isIis(producerId) ? CAUSES_ON_IIS : CAUSES)[status];
  if (!substatus) return { name, cause };
  const unknown = `sub-status ${substatus} is not one of IIS's own`;
  return { name, cause: SUBSTATUSES[status]?.[substatus] ?? (cause ? `${cause}; ${unknown}` : unknown) };
}
