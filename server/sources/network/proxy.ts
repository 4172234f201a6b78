import { BlockList, isIP } from 'node:net';
import { Failure } from '../../../common/failure';
import type { NetworkSettings } from '../../../common/protocol/network';
import { isLoopback, tryDecodeUri } from '../../../common/storageAddress';

export interface Proxy {
  /** The URL without the user name and password. */
  url: string;
  /** The setting or variable that names it. */
  namedBy: string;
  authorization?: string;
}

/** In each list, the first variable that is set is used. */
const VARIABLES = {
  https: { proxy: ['https_proxy', 'all_proxy', 'http_proxy'], exceptions: ['no_proxy'] },
  grpc: { proxy: ['grpc_proxy', 'https_proxy', 'http_proxy'], exceptions: ['no_grpc_proxy', 'no_proxy'] },
};

const inBothCases = (names: string[]): string[] => names.flatMap((name) => [name, name.toUpperCase()]);

/** As in VS Code, a setting takes precedence over its environment variable. */
export function proxyFor(
  target: URL,
  settings: NetworkSettings,
  env = process.env,
  protocol: keyof typeof VARIABLES = 'https',
): Proxy | undefined {
  const variables = VARIABLES[protocol];
  const exempted =
    inBothCases(variables.exceptions)
      .map((name) => env[name])
      .find(Boolean) ?? '';
  const exceptions = settings.noProxy?.length ? settings.noProxy : [exempted];
  const rules = exceptions.flatMap((list) => list.toLowerCase().split(/[\s,;]+/));
  if (isLoopback(target.hostname) || rules.some((rule) => rule && covers(rule, target))) return undefined;
  const given = [['http.proxy', settings.proxy], ...inBothCases(variables.proxy).map((name) => [name, env[name]])]
    .map(([name = '', value = '']) => [name, value.trim()])
    .filter(([, value]) => value);
  // `all_proxy` often names a SOCKS proxy, which we cannot use, while `http_proxy` names one that we can.
  const chosen = given.find(([name, value]) => !(/^all/i.test(name) && /^socks/i.test(value))) ?? given.at(0);
  if (!chosen) return undefined;
  const proxy = parseProxy(chosen[0], chosen[1]);
  return { ...proxy, authorization: proxy.authorization ?? (settings.proxyAuthorization || undefined) };
}

/** The text may hold a password, so no message quotes it. */
function parseProxy(namedBy: string, text: string): Proxy {
  // The login runs to the last @, because people paste passwords without escaping #, / and @.
  const [, scheme = 'http', login, place] = /^(?:([a-z\d+]+):\/\/)?(?:(.*)@)?(.*)$/is.exec(text) as string[];
  const url = `${scheme}://${place}`;
  if (!/^https?$/i.test(scheme))
    throw new Failure(`${namedBy} names a kind of proxy that IIS Log cannot use. Use an http:// or https:// proxy.`);
  if (!URL.canParse(url)) throw new Failure(`Write the proxy in ${namedBy} like http://proxy.example.com:8080.`);
  const pair = login && tryDecodeUri(login.includes(':') ? login : `${login}:`);
  return { url: new URL(url).origin, namedBy, authorization: pair && `Basic ${Buffer.from(pair).toString('base64')}` };
}

export const bareHost = ({ hostname }: URL): string => hostname.replace(/^\[|\]$/g, '');

/** A rule is `*`, an address range, or a host and its subdomains, with an optional port. */
function covers(rule: string, target: URL): boolean {
  const host = bareHost(target);
  const [, network = '', bits] = /^(.+)\/(\d+)$/.exec(rule) ?? [];
  if (isIP(network)) {
    const family = isIP(network) === 6 ? 'ipv6' : 'ipv4';
    const range = new BlockList();
    range.addSubnet(network, Math.min(Number(bits), family === 'ipv6' ? 128 : 32), family);
    return range.check(host, family);
  }
  const [, name, port] = /^\*?\.?(.*?)(?::(\d+))?$/.exec(rule) as string[];
  const isHost = name === '' || name === target.hostname || host.endsWith(`.${name}`);
  return rule === host || (isHost && (port === undefined || port === (target.port || '443')));
}
