import { Failure } from './failure';
import { isLoopback } from './storageAddress';

export interface SparkAddress {
  /** `host:port`. A stored token is bound to it, and messages show no other part of the address. */
  server: string;
  isLocal: boolean;
  /** Undefined if the address has no `use_ssl`. */
  tls?: boolean;
  token?: string;
  user?: string;
  /** Any other parameters, which are sent as request headers. */
  headers: Record<string, string>;
}

const ADDRESS = /^sc:\/\/([\w.-]+|\[[\da-f:]+\])(?::(\d{1,5}))?\/?(?:;(.*))?$/i;
const DEFAULT_PORT = 15002;
/** These tune other clients. `session_id` is ignored so that we never change somebody else's session. */
const IGNORED = /^(session_id|user_agent|grpc_\w+)$/;

/** Reads a Spark Connect address. It may hold a token, so no message quotes it. */
export function parseSparkAddress(url: string): SparkAddress {
  const match = ADDRESS.exec(url.trim());
  const port = Number(match?.[2] ?? DEFAULT_PORT);
  if (!match || port < 1 || port > 65535)
    throw new Failure('Write the Spark address like sc://host:15002 or sc://host:443/;use_ssl=true.');
  const host = match[1].toLowerCase();
  const address: SparkAddress = { server: `${host}:${port}`, isLocal: isLoopback(host), headers: {} };
  for (const parameter of (match[3] ?? '').split(';').filter(Boolean)) {
    const [key, value] = readParameter(parameter);
    if (key === 'token') address.token = value;
    else if (key === 'authorization') address.token = value.replace(/^Bearer /i, '');
    else if (key === 'user_id') address.user = value;
    else if (key === 'use_ssl') {
      if (!/^(true|false)$/i.test(value)) throw new Failure('use_ssl in the Spark address must be true or false.');
      address.tls = value.toLowerCase() === 'true';
    } else if (!IGNORED.test(key)) address.headers[key] = value;
  }
  return address;
}

function readParameter(parameter: string): [key: string, value: string] {
  const [, key, encoded] = /^([\w.-]+)=([ -~]*)$/.exec(parameter) ?? [];
  const value = encoded?.replace(/%([2-7][\da-f])/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));
  if (!key) throw new Failure('Write each parameter of the Spark address as ;name=value.');
  return [key.toLowerCase(), value];
}

/** A token may only leave this machine over TLS. */
export function usesTls({ server, isLocal, tls }: SparkAddress, token: string | undefined): boolean {
  if (!token || isLocal) return tls === true;
  if (tls === false) throw new Failure(`The token is not sent to ${server} without TLS. Remove use_ssl=false.`);
  return true;
}
