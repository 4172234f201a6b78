import type { IncomingMessage } from 'node:http';
import { Failure } from '../../../common/failure';
import type { Proxy } from './proxy';

/** A request got no response from the host that it was meant for. */
export class NetworkFailure extends Failure {
  constructor(
    host: string,
    cause: string,
    readonly code: string,
    /** Whether a retry may succeed. */
    readonly isTransient: boolean,
  ) {
    super(`Cannot reach ${host}: ${cause}.`);
  }
}

export const CAUSES: Record<string, string> = {
  ENOTFOUND: 'the host name is unknown',
  EAI_AGAIN: 'the host name cannot be looked up',
  ECONNREFUSED: 'nothing listens on that port',
  ECONNRESET: 'the connection was cut',
  EPIPE: 'the connection was cut',
  ETIMEDOUT: 'the connection timed out',
  EHOSTUNREACH: 'there is no route to it',
  ENETUNREACH: 'there is no route to it',
};

const UNTRUSTED = /SELF_SIGNED|^UNABLE_TO_(GET_ISSUER|VERIFY_LEAF)|^CERT_UNTRUSTED/;

/** Node's messages may quote an address, so only its codes are passed on. */
function describeCause(code: string): string {
  if (UNTRUSTED.test(code)) {
    return (
      'its certificate is from an authority that this machine does not trust. ' +
      "Add that authority to the system's certificates, or name its file in NODE_EXTRA_CA_CERTS"
    );
  }
  if (code === 'CERT_HAS_EXPIRED') return 'its certificate has expired';
  if (code === 'CERT_NOT_YET_VALID') return "its certificate is not valid yet. Check this machine's clock";
  if (code === 'ERR_TLS_CERT_ALTNAME_INVALID') return 'its certificate is for another host';
  if (/CERT|^INVALID_(CA|PURPOSE)/.test(code)) return `its certificate is not valid (${code})`;
  if (code === 'EPROTO' || code.startsWith('ERR_SSL')) return 'it does not answer in TLS';
  if (code.startsWith('HPE_')) return 'it does not answer in HTTP';
  return CAUSES[code] ?? `the connection failed${code && ` (${code})`}`;
}

const readErrorCode = (error: unknown): string =>
  /^\w{1,64}$/.exec((error as NodeJS.ErrnoException).code ?? '')?.[0] ?? '';
export const describeProxy = ({ url, namedBy }: Proxy): string => `the proxy ${new URL(url).host} (from ${namedBy})`;
const describeTarget = (host: string, proxy: Proxy | undefined): string =>
  proxy ? `${host} through ${describeProxy(proxy)}` : host;

/** Describes a failure to reach the host itself, directly or through a tunnel. */
export function connectionFailure(host: string, proxy: Proxy | undefined, error: unknown): Failure {
  if (error instanceof Failure) return error;
  const code = readErrorCode(error);
  return new NetworkFailure(describeTarget(host, proxy), describeCause(code), code, code in CAUSES);
}

export function timeoutFailure(host: string, proxy: Proxy | undefined, waitedMs: number): NetworkFailure {
  return new NetworkFailure(describeTarget(host, proxy), `no answer in ${waitedMs / 1000} s`, 'ETIMEDOUT', true);
}

export function proxyFailure(proxy: Proxy, error: unknown): NetworkFailure {
  const code = readErrorCode(error);
  return new NetworkFailure(describeProxy(proxy), describeCause(code), code, code in CAUSES);
}

/** Describes a response to CONNECT that opens no tunnel, or a 407 inside a tunnel. */
export function tunnelFailure(
  host: string,
  proxy: Proxy | undefined,
  { statusCode = 0, headers }: IncomingMessage,
): NetworkFailure {
  if (!proxy)
    return new NetworkFailure(
      host,
      'a proxy on the way asks for a sign-in (status 407). Name it in http.proxy or HTTPS_PROXY',
      'PROXY_407',
      false,
    );
  const isUpstream = statusCode >= 502 && statusCode <= 504;
  const cause =
    statusCode === 407
      ? signInCause(proxy, headers['proxy-authenticate'] ?? '')
      : `${isUpstream ? 'could not connect to it' : 'refused to connect to it'} (status ${statusCode})`;
  return new NetworkFailure(host, `${describeProxy(proxy)} ${cause}`, `PROXY_${statusCode}`, isUpstream);
}

function signInCause({ authorization, namedBy }: Proxy, offered: string): string {
  if (/\b(negotiate|ntlm)\b/i.test(offered) && !/\bbasic\b/i.test(offered))
    return 'asks for Windows sign-in (status 407), which IIS Log cannot give. Have the host exempted, or use a local relay such as Px';
  return authorization
    ? 'refused the user name and password (status 407)'
    : `asks for a user name and password (status 407). Put them in ${namedBy}, like http://user:password@host:port`;
}
