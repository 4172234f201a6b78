import { isIP } from 'node:net';

/** Each range is a pattern for the start of an address, because SQL has to recognise them too. */
const PRIVATE_RANGES = {
  '10.0.0.0/8': '10[.][0-9]',
  '100.64.0.0/10': '100[.](6[4-9]|[7-9][0-9]|1[01][0-9]|12[0-7])[.]',
  '127.0.0.0/8': '127[.][0-9]',
  '169.254.0.0/16': '169[.]254[.]',
  '172.16.0.0/12': '172[.](1[6-9]|2[0-9]|3[01])[.]',
  '192.168.0.0/16': '192[.]168[.]',
  '::1/128': '[0:]+:0*1([^0-9a-fA-F:.]|$)',
  'fc00::/7': '[fF][cdCD][0-9a-fA-F]{2}:',
  'fe80::/10': '[fF][eE][89abAB][0-9a-fA-F]:',
};

/** Matches a private address as it is logged: also in brackets, with a port or zone, or as IPv4 mapped to IPv6. */
export const PRIVATE_ADDRESS = new RegExp(`^\\[?([0:]+:[fF]{4}:)?(${Object.values(PRIVATE_RANGES).join('|')})`);

export const isPrivate = (address: string): boolean => PRIVATE_ADDRESS.test(address);

/** 0.0.0.0/8, 192.0.2.0/24, 198.51.100.0/24, 203.0.113.0/24, 198.18.0.0/15, 224.0.0.0/3 and 2001:db8::/32. */
const RESERVED = /^(0|192\.0\.2|198\.51\.100|203\.0\.113|198\.1[89]|22[4-9]|2[3-5]\d)\.|^2001:0?db8:/i;

/** Whether an address is reserved for examples, tests or multicast. Registries list some, but no visitor has one. */
export const isReserved = (address: string): boolean => RESERVED.test(address);

/** Removes the zone and unwraps IPv4 that is mapped to IPv6. Returns undefined if the text is not an address. */
export function plainAddress(logged: string): string | undefined {
  const address = logged.replace(/%.*/, '').replace(/^::ffff:(?=\d+\.)/i, '');
  return isIP(address) ? address : undefined;
}
