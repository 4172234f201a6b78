import { isIPv6 } from 'node:net';

/** A value may follow a percent-encoded character, but does not start inside one. */
const START = String.raw`(?:(?<=%[\da-f]{2})|(?<![\da-z]|%))`;
const BYTE = String.raw`(?:25[0-5]|2[0-4]\d|[01]?\d?\d)`;
const IPV4 = new RegExp(String.raw`(?:(?<=%[\da-f]{2})|(?<![\d%]|\d\.))(?:${BYTE}\.){3}${BYTE}(?!\d|\.\d)`, 'gi');
const MAYBE_IPV6 = new RegExp(String.raw`${START}(?:[\da-f]{0,4}(?::|%3a)){2,7}[\da-f]{0,4}(?![\da-z])`, 'gi');
const EMAIL = new RegExp(String.raw`${START}[\w.'-]{1,64}(?:@|%(?:25)?40)(?:[a-z\d-]+\.)+[a-z]{2,}`, 'gi');
/** As in `logo@2x.png`. */
const FILE_ENDING = /\.(?:png|jpe?g|gif|svg|webp|avif|m?js|css|map|json)$/i;
const USER_PARAMETER = new RegExp(
  String.raw`(${START}(?:user(?:_?(?:name|id))?|login(?:_?(?:name|hint))?|upn|account(?:_?name)?)=)([^&;,"'\s]+)`,
  'gi',
);
/** How a finding, and the exception of a failed sign-in, name a user. */
const USER_IN_SENTENCE = /(signed in as |\b(?:for|by) user '?)([^\s']*[^\s'.,])/gi;
const USER_FIELD = /(?:user(?:.?(?:name|id|authenticated.?id|account.?id))?|auth.?id|anon.?id)\)?$/i;
const WORD = /%[\da-f]{2}|[\p{L}\p{N}]+/giu;
/** What comes before a version such as that in `Chrome/120.0.0.0`, which looks like an address. */
const BEFORE_VERSION = /(?:[\s+(;"][a-z][\w.-]*\/|version[=:+ ]|\bv|\brv:)$/i;
/** They are the same everywhere, and so identify nobody. */
const LOOPBACK = ['127.0.0.1', '0.0.0.0', '::1', '::'];
/** Outside a user's field, these are far more likely to be part of a path or a sentence. */
const ORDINARY_WORD =
  /^(?:.{0,2}|\d{3,4}|admin|administrator|anonymous|api|app|default|guest|root|server|service|site|system|test|user|web|www)$/;

/**
 * Replaces addresses and user names, each always by the same pseudonym. Pseudonyms are numbered in order of appearance,
 * so nothing can be computed back from them. Addresses stay addresses, from reserved ranges, so a log stays readable.
 */
export class Pseudonyms {
  private readonly addresses = new Map<string, string>();
  /** By each lower-case spelling of a name. */
  private readonly names = new Map<string, string>();
  /** The lengths of the spellings that start with a word, the longest first. */
  private readonly lengths = new Map<string, number[]>();
  private readonly issued = new Set<string>();

  /** From now on, this name is replaced wherever it occurs. */
  learnName(name: string, prefix?: string): void {
    const [key, pseudonym] = [name.toLowerCase(), this.replaceName(name, prefix)];
    // `CONTOSO\ann` is also written as `ann`.
    const account = key.replace(/^.*\\|@.*$/g, '');
    for (const form of [key, account]) {
      const spaced = form.replaceAll('+', ' ');
      const encoded = encodeURIComponent(spaced.toWellFormed()).toLowerCase();
      for (const spelling of [form, spaced, form.replaceAll(' ', '+'), encoded]) this.addSpelling(spelling, pseudonym);
    }
  }

  /** Replaces the user names in a value, given the name of its field if it has one. */
  replaceNames(value: string, field = ''): string {
    if (USER_FIELD.test(field) && !/^(?:-?|true|false)$/i.test(value)) return this.replaceName(value);
    // A size or a duration may equal somebody's number.
    if (/^[\d.:-]*$/.test(value)) return value;
    return this.replaceKnownNames(
      value
        .replace(USER_PARAMETER, (_, before: string, name: string) => before + this.replaceName(decode(name)))
        .replace(EMAIL, (email) => (FILE_ENDING.test(email) ? email : this.replaceName(decode(email)))),
    ).replace(USER_IN_SENTENCE, (_, before: string, name: string) => before + this.replaceName(name));
  }

  replaceAddresses(text: string): string {
    return text
      .replace(IPV4, (address: string, at: number) =>
        !this.addresses.has(address) && BEFORE_VERSION.test(` ${text.slice(Math.max(0, at - 60), at)}`)
          ? address
          : this.replaceAddress(address),
      )
      .replace(MAYBE_IPV6, (found: string, at: number, whole: string) => {
        // Most of these are times of day.
        if (/^\d\d:\d\d:\d\d$/.test(found)) return found;
        // The IPv4 address at its end has been replaced already.
        if (/^\.\d/.test(whole.slice(at + found.length, at + found.length + 2))) return found;
        // It may be followed by a colon, or by a port.
        const [address, rest = ''] = [/^(.*)$/, /^(.*)(:\d*)$/]
          .map((pattern) => pattern.exec(decode(found))?.slice(1) ?? [''])
          .find(([candidate]) => isIPv6(candidate)) ?? [''];
        return address ? this.replaceAddress(address) + rest : found;
      });
  }

  private replaceName(name: string, prefix = 'user'): string {
    const key = name.toLowerCase();
    if (!this.names.has(key) && !this.issued.has(key)) {
      const pseudonym = `${prefix}-${this.issued.size + 1}`;
      this.issued.add(pseudonym);
      this.names.set(key, pseudonym);
    }
    return this.names.get(key) ?? key;
  }

  private replaceAddress(address: string): string {
    const isIpv4 = !address.includes(':');
    const key = isIpv4 ? address : new URL(`http://[${address}]`).hostname.slice(1, -1);
    if (LOOPBACK.includes(key)) return address;
    if (!this.addresses.has(key)) {
      const number = this.addresses.size + 1;
      const groups = [number >> 16, number & 0xffff].map((group) => group.toString(16));
      const bytes = [240 + (number >> 24), (number >> 16) & 255, (number >> 8) & 255, number & 255];
      this.addresses.set(key, isIpv4 ? bytes.join('.') : `100::${groups.join(':').replace(/^0:/, '')}`);
    }
    return this.addresses.get(key) as string;
  }

  private addSpelling(spelling: string, pseudonym: string): void {
    if (!this.names.has(spelling)) this.names.set(spelling, pseudonym);
    const first = spelling.match(WORD)?.[0];
    if (first === undefined || ORDINARY_WORD.test(spelling)) return;
    const lengths = new Set(this.lengths.get(first)).add(spelling.length);
    this.lengths.set(
      first,
      [...lengths].sort((a, b) => b - a),
    );
  }

  private replaceKnownNames(text: string): string {
    let [replaced, done] = ['', 0];
    for (const { 0: word, index } of text.matchAll(WORD)) {
      for (const length of index < done ? [] : (this.lengths.get(word.toLowerCase()) ?? [])) {
        const pseudonym = this.names.get(text.slice(index, index + length).toLowerCase());
        if (!pseudonym || /[\p{L}\p{N}]/u.test(text.charAt(index + length))) continue;
        replaced += text.slice(done, index) + pseudonym;
        done = index + length;
        break;
      }
    }
    return replaced + text.slice(done);
  }
}

function decode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}
