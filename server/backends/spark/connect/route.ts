import type { ChannelOptions } from '@grpc/grpc-js';
import { Failure } from '../../../../common/failure';
import type { SparkAddress } from '../../../../common/sparkAddress';
import { named } from '../../../sources/network/failures';
import { type Proxy, proxyFor } from '../../../sources/network/proxy';

/** How gRPC reaches a server. Left to itself, it would read the proxy variables in lower case only. */
export interface Route {
  target: string;
  options: ChannelOptions;
  /** For a message about a failed connection: nothing, or a sentence that starts with a space. */
  note: string;
}

export function routeTo({ server }: SparkAddress, env = process.env): Route {
  // The scheme is spelled out, or a host named `unix` would be taken for one.
  const direct = { target: `dns:${server}`, options: { 'grpc.enable_http_proxy': 0 }, note: '' };
  if (!URL.canParse(`https://${server}`)) return direct;
  let proxy: Proxy | undefined;
  try {
    proxy = proxyFor(new URL(`https://${server}`), {}, env, 'grpc');
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    return { ...direct, note: ` No proxy was used. ${error.message}` };
  }
  if (!proxy) return direct;
  const { protocol, hostname, port } = new URL(proxy.url);
  if (protocol !== 'http:')
    return { ...direct, note: ` Spark Connect cannot use ${named(proxy)}, because it is an https:// one.` };
  const login = proxy.authorization && Buffer.from(proxy.authorization.replace('Basic ', ''), 'base64').toString();
  return {
    target: `dns:${hostname}:${port || 80}`,
    options: {
      ...direct.options,
      'grpc.default_authority': server,
      'grpc.http_connect_target': direct.target,
      ...(login && { 'grpc.http_connect_creds': login }),
    },
    note: ` The connection goes through ${named(proxy)}; to reach the host directly, add it to NO_PROXY.`,
  };
}
