import { BlockList, isIP } from 'node:net';

const addressFamily = (address: string): 'ipv4' | 'ipv6' => (address.includes(':') ? 'ipv6' : 'ipv4');

function among(ranges: string): (address: string) => boolean {
  const list = new BlockList();
  for (const range of ranges.split(' ')) {
    const [network, bits] = range.split('/');
    list.addSubnet(network, Number(bits), addressFamily(network));
  }
  return (address) => list.check(address, addressFamily(address));
}

export const isPrivate = among(
  '10.0.0.0/8 172.16.0.0/12 192.168.0.0/16 100.64.0.0/10 127.0.0.0/8 169.254.0.0/16 ::1/128 fc00::/7 fe80::/10',
);

/** For examples, tests and multicast. Registries hold some of them, but no visitor comes from there. */
export const isReserved = among(
  '0.0.0.0/8 192.0.2.0/24 198.51.100.0/24 203.0.113.0/24 198.18.0.0/15 224.0.0.0/3 2001:db8::/32',
);

/** Without its zone, and as IPv4 where IPv6 only wraps that. Undefined for what is no address. */
export function plainAddress(logged: string): string | undefined {
  const address = logged.replace(/%.*/, '').replace(/^::ffff:(?=\d+\.)/i, '');
  return isIP(address) ? address : undefined;
}
