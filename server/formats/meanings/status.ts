import { STATUS_CODES } from 'node:http';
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
  206: 'Part of the resource was sent, as the client asked',
  301: 'The client was sent to a new address for good',
  302: 'The client was sent to another address',
  304: "The client's cached copy is still valid",
  400: 'The request could not be understood',
  401: 'The client has to sign in; also the first step of Windows authentication',
  403: 'The client is not allowed to do this',
  404: 'Nothing exists at this address',
  405: 'The handler does not take this method',
  406: 'No response type matches the Accept header',
  408: 'The client took too long to send its request',
  412: 'A condition in the request headers did not hold',
  413: 'The request body is over the size limit',
  429: 'The client was rate-limited',
  499: 'The client closed the connection first',
  500: 'The application or a module failed',
  501: 'The server does not support what was asked',
  502: 'The process or server behind IIS gave no valid answer',
  503: 'The application pool is stopped or overloaded',
  504: 'The server behind a proxy took too long',
};

/** FTP reuses the numbers of HTTP with other meanings. */
export function explainStatus(status: number, substatus?: number | null, ftp = false): StatusMeaning {
  if (ftp) return { name: `FTP: ${FTP_REPLIES[status] ?? 'reply without a standard meaning'}` };
  const name = STATUS_CODES[status] ?? 'No standard status';
  if (!substatus) return { name, cause: CAUSES[status] };
  return {
    name,
    cause: SUBSTATUSES[status]?.[substatus] ?? `Sub-status ${substatus} was set by a module or the application`,
  };
}
