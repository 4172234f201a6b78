import http from 'node:http';
import https from 'node:https';
import { isIP } from 'node:net';
import type { Duplex } from 'node:stream';
import tls from 'node:tls';
import { trustedCertificates } from './certificates';
import { proxyFailure, tunnelFailure } from './failures';
import { type Proxy, bareHost } from './proxy';

/** How a host is reached. Requests share a connection only if all of this is the same. */
export interface Route {
  proxy?: Proxy;
  systemCertificates: boolean;
  checksCertificates: boolean;
}

/** Node does not pass a request's signal to its agent, so it is passed as a separate option. */
export type TunnelOptions = https.RequestOptions & { whileConnecting?: AbortSignal };

/** Idle connections are closed before a gateway can drop them silently. */
const POOLING = { keepAlive: true, timeout: 30_000 };

const plain = new http.Agent(POOLING);
const secure = new Map<string, Promise<https.Agent>>();

export async function agentFor({ protocol }: URL, route: Route): Promise<http.Agent> {
  if (protocol === 'http:') return plain;
  const key = JSON.stringify(route);
  if (!secure.has(key)) secure.set(key, newAgent(route));
  return secure.get(key) as Promise<https.Agent>;
}

async function newAgent({ proxy, systemCertificates, checksCertificates }: Route): Promise<https.Agent> {
  const secureContext = tls.createSecureContext({ ca: await trustedCertificates(systemCertificates) });
  const trust = { secureContext, rejectUnauthorized: checksCertificates };
  return proxy ? new TunnelAgent(proxy, trust) : new https.Agent({ ...POOLING, ...trust });
}

/** Proxy packages pass off a proxy's refusal as the host's response, and cannot time out on a silent proxy. */
class TunnelAgent extends https.Agent {
  constructor(
    private readonly proxy: Proxy,
    private readonly trust: tls.ConnectionOptions,
  ) {
    super(POOLING);
  }

  override createConnection(options: TunnelOptions, done?: (error: Error | null, socket: Duplex) => void): undefined {
    const { proxy, trust } = this;
    const fail = (error: Error): void => done?.(error, undefined as never);
    const host = options.host ?? '';
    const target = `${isIP(host) === 6 ? `[${host}]` : host}:${options.port}`;
    const url = new URL(proxy.url);
    (url.protocol === 'https:' ? https : http)
      .request(url, {
        ...trust,
        method: 'CONNECT',
        path: target,
        // Otherwise Node would check the certificate against the name in the Host header.
        servername: isIP(bareHost(url)) ? '' : url.hostname,
        headers: { Host: target, ...(proxy.authorization && { 'Proxy-Authorization': proxy.authorization }) },
        agent: false,
        signal: options.whileConnecting,
      })
      .on('error', (error) => fail(proxyFailure(proxy, error)))
      .on('connect', (answer, socket) => {
        if (answer.statusCode === 200)
          return done?.(null, tls.connect({ ...trust, socket, host, servername: isIP(host) ? undefined : host }));
        socket.destroy();
        fail(tunnelFailure(target.replace(/:443$/, ''), proxy, answer));
      })
      .end();
  }
}
