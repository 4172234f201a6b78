import { HTTPERR, W3CLOGGER } from '../producers';
import { explainReason } from './reasons';
import { explainStatus } from './status';
import { explainWin32 } from './win32';

/** The codes that a log records for a failed request. */
export interface Codes {
  status: number | null;
  substatus: number | null;
  win32: number | null;
  reason: string | null;
  producer: string | null;
}

/** Describes all codes of an error in one line. */
export function explainError({ status, substatus, win32, reason, producer }: Codes): string {
  const stated = reason && (explainReason(reason) ?? reason);
  if (status === null) {
    if (stated) return stated;
    if (producer === W3CLOGGER.id) return 'The application threw an exception';
    if (producer === HTTPERR.id) return 'HTTP.sys abandoned the request';
    return 'The application marked the request as failed';
  }
  const { name, cause } = explainStatus(status, substatus, producer);
  if (status < 400) return `${name}, but the application marked the request as failed`;
  const detail = stated ?? cause;
  // "File not found" adds nothing to a 404.
  const windows = win32 && status !== 404 ? explainWin32(win32)?.meaning : undefined;
  return `${name}${detail ? `: ${detail}` : ''}${windows ? `. Win32 ${win32}: ${windows}` : ''}`;
}
