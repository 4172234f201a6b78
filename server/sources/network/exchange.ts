import http, { type IncomingHttpHeaders, type IncomingMessage } from 'node:http';
import https from 'node:https';
import type { Readable } from 'node:stream';
import { Failure } from '../../../common/failure';
import { isLoopback } from '../../../common/storageAddress';
import { type TunnelOptions, agentFor } from './agents';
import { connectionFailure, describeProxy, timeoutFailure, tunnelFailure } from './failures';
import { host } from './host';
import { proxyFor } from './proxy';

export interface Request {
  url: string;
  method?: string;
  headers?: Record<string, string>;
  body?: string | Buffer;
  signal?: AbortSignal;
  /** How long to wait for the answer to begin, and in `text` for each further part. */
  timeoutMs?: number;
  /** Checks the host's certificate even if `http.proxyStrictSSL` is off. Set it when sending a token. */
  alwaysVerify?: boolean;
}

/** The body must be read, or the connection is never released. */
export interface Answer {
  status: number;
  headers: IncomingHttpHeaders;
  body: Readable;
  text(): Promise<string>;
  /** The proxy that it came through, described for a message. */
  proxy?: string;
}

const DEFAULT_TIMEOUT_MS = 60_000;

/** Sends one request. A redirect is returned like any other response. */
export async function exchange(request: Request): Promise<Answer> {
  const { method, headers, signal, timeoutMs = DEFAULT_TIMEOUT_MS } = request;
  const url = new URL(request.url);
  if (url.protocol !== 'https:' && !isLoopback(url.hostname))
    throw new Failure(`Use https for ${url.host}: http would expose what is sent.`);
  const settings = await host.settings();
  const proxy = proxyFor(url, settings);
  const agent = await agentFor(url, {
    proxy,
    systemCertificates: settings.systemCertificates !== false,
    checksCertificates: !proxy || settings.proxyStrictSSL !== false || request.alwaysVerify === true,
  });
  signal?.throwIfAborted();

  const stop = new AbortController();
  const abort = (): void => stop.abort(signal?.reason);
  const watch = (): NodeJS.Timeout =>
    setTimeout(() => stop.abort(timeoutFailure(url.host, proxy, timeoutMs)), timeoutMs);
  const toFailure = (error: unknown): unknown =>
    stop.signal.aborted ? stop.signal.reason : connectionFailure(url.host, proxy, error);
  const release = (): void => signal?.removeEventListener('abort', abort);
  signal?.addEventListener('abort', abort, { once: true });

  const timer = watch();
  const body = await new Promise<IncomingMessage>((resolve, reject) => {
    const options: TunnelOptions = { method, headers, agent, signal: stop.signal, whileConnecting: stop.signal };
    (url.protocol === 'https:' ? https : http).request(url, options, resolve).on('error', reject).end(request.body);
  })
    .catch((error: unknown) => {
      release();
      throw toFailure(error);
    })
    .finally(() => clearTimeout(timer));
  body.once('close', release);
  if (body.statusCode === 407) throw tunnelFailure(url.host, proxy, body.destroy());

  async function text(): Promise<string> {
    const timer = watch();
    const parts: Buffer[] = [];
    try {
      for await (const part of body as AsyncIterable<Buffer>) {
        parts.push(part);
        timer.refresh();
      }
    } catch (error) {
      throw toFailure(error);
    } finally {
      clearTimeout(timer);
    }
    return Buffer.concat(parts).toString();
  }
  return { status: body.statusCode ?? 0, headers: body.headers, body, text, proxy: proxy && describeProxy(proxy) };
}
