import { BlockList, isIP } from 'node:net';

export const PRIVATE_NETWORK = 'Private network';

const PRIVATE = new BlockList();
for (const range of [
  '10.0.0.0/8',
  '172.16.0.0/12',
  '192.168.0.0/16',
  '100.64.0.0/10',
  '127.0.0.0/8',
  '169.254.0.0/16',
  '::1/128',
  'fc00::/7',
  'fe80::/10',
]) {
  const [network, bits] = range.split('/');
  PRIVATE.addSubnet(network, Number(bits), network.includes(':') ? 'ipv6' : 'ipv4');
}

/** Without its zone, and as IPv4 where IPv6 only wraps that. Undefined for what is no address. */
export function plainAddress(logged: string): string | undefined {
  const address = logged.replace(/%.*/, '').replace(/^::ffff:(?=\d+\.)/i, '');
  return isIP(address) ? address : undefined;
}

export const isPrivate = (address: string): boolean => PRIVATE.check(address, address.includes(':') ? 'ipv6' : 'ipv4');
