import type { ChannelOptions } from '@grpc/grpc-js';
import { Failure } from '../../../../common/failure';
import type { SparkAddress } from '../../../../common/sparkAddress';
import { describeProxy } from '../../../sources/network/failures';
import { type Proxy, proxyFor } from '../../../sources/network/proxy';

/** How gRPC reaches a server. We choose the proxy, because gRPC reads only the lower-case proxy variables. */
export interface Route {
  target: string;
  options: ChannelOptions;
  /** Text to append to a message about a failed connection. Unless it is empty, it starts with a space. */
  note: string;
}

export function routeTo({ server }: SparkAddress, env = process.env): Route {
  // Without an explicit scheme, a host named `unix` would be mistaken for one.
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
    return { ...direct, note: ` Spark Connect cannot use ${describeProxy(proxy)}, because it is an https:// proxy.` };
  const login = proxy.authorization && Buffer.from(proxy.authorization.replace('Basic ', ''), 'base64').toString();
  return {
    target: `dns:${hostname}:${port || 80}`,
    options: {
      ...direct.options,
      'grpc.default_authority': server,
      'grpc.http_connect_target': direct.target,
      ...(login && { 'grpc.http_connect_creds': login }),
    },
    note: ` The connection goes through ${describeProxy(proxy)}; to reach the host directly, add it to NO_PROXY.`,
  };
}
