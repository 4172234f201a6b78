import { isIP } from 'node:net';
import { Failure } from '../../common/failure';

/** Turns a subnet into a pattern for the addresses in it, as logs write them. Neither backend has a type for addresses. */

/** The lowest and highest value of each `width` bits of the addresses in a subnet. */
function listRanges(parts: number[], width: number, prefix: number): [low: number, high: number][] {
  return parts.map((part, index) => {
    const size = 2 ** Math.min(width, Math.max(0, (index + 1) * width - prefix));
    const low = part - (part % size);
    return [low, low + size - 1];
  });
}

const listValues = ([low, high]: [number, number]): number[] =>
  Array.from({ length: high - low + 1 }, (_, step) => low + step);

function ipv4Pattern(address: string, prefix: number): string {
  const octets = listRanges(address.split('.').map(Number), 8, prefix)
    .map(listValues)
    .map((values) => (values.length === 256 ? '[0-9]{1,3}' : `(?:${values.join('|')})`));
  return `(?:[0:]+:ffff:)?${octets.join('[.]')}(?::[0-9]+)?`;
}

/** The 32 hexadecimal digits of an address. */
function listDigits(address: string): number[] {
  const [start, end = []] = new URL(`http://[${address}]`).hostname
    .slice(1, -1)
    .split('::')
    .map((half) => half.split(':').filter(Boolean));
  const groups = [...start, ...Array<string>(8 - start.length - end.length).fill('0'), ...end];
  return groups.flatMap((group) => [...group.padStart(4, '0')].map((digit) => parseInt(digit, 16)));
}

/** A group may leave out its leading zeros. */
function groupPattern(digits: [number, number][]): string {
  if (digits[0][1] - digits[0][0] === 15) return '[0-9a-f]{1,4}';
  const classes = digits.map((range) => `[${listValues(range).reduce((all, digit) => all + digit.toString(16), '')}]`);
  const starts = [0, 1, 2, 3].filter((start) => digits.slice(0, start).every(([low]) => low === 0));
  return `(?:${starts.map((start) => classes.slice(start).join('')).join('|')})`;
}

function ipv6Pattern(address: string, prefix: number): string {
  const digits = listRanges(listDigits(address), 4, prefix);
  const ranges = Array.from({ length: 8 }, (_, group) => digits.slice(group * 4, group * 4 + 4));
  const groups = ranges.map(groupPattern);
  const spellings = [groups.join(':')];
  // `::` can stand for any run of groups that may be zero.
  for (let start = 0; start < 8; start++) {
    for (let last = start; ranges[last]?.every(([low]) => low === 0); last++)
      spellings.push(`${groups.slice(0, start).join(':')}::${groups.slice(last + 1).join(':')}`);
  }
  return `(?:${spellings.join('|')})`;
}

/** Returns undefined if `text` is not written as a subnet. The pattern allows brackets, a port and a zone. */
export function subnetPattern(text: string): string | undefined {
  const [, address, bits] = /^([\da-f]*[.:][\da-f.:]*)\/(\d*)$/i.exec(text) ?? [];
  if (address === undefined) return undefined;
  const version = isIP(address);
  if (version === 0 || bits === '' || Number(bits) > (version === 4 ? 32 : 128))
    throw new Failure(`"${text}" is not a subnet. Write it like 203.0.113.0/24 or 2001:db8::/32.`);
  const pattern = (version === 4 ? ipv4Pattern : ipv6Pattern)(address, Number(bits));
  return `(?i)^\\[?${pattern}(?:%.*|\\](?::[0-9]+)?)?$`;
}
