/** IIS logs the server variables `CRYPT_*` as the hexadecimal constants of Schannel (`SP_PROT_*`) and CryptoAPI (`CALG_*`). */

export interface TlsCodes {
  /** What the field holds. */
  description: string;
  /** By code, in lower case. */
  names: ReadonlyMap<string, string>;
}

const codes = (description: string, names: Record<string, string>): TlsCodes => ({
  description,
  names: new Map(Object.entries(names)),
});

const PROTOCOLS = codes('the protocol of the connection', {
  '4': 'SSL 2.0',
  '10': 'SSL 3.0',
  '40': 'TLS 1.0',
  '100': 'TLS 1.1',
  '400': 'TLS 1.2',
  '1000': 'TLS 1.3',
});

const CIPHERS = codes('the cipher of the connection', {
  '6601': 'DES',
  '6602': 'RC2',
  '6603': '3DES',
  '6609': '3DES-112',
  '660e': 'AES-128',
  '660f': 'AES-192',
  '6610': 'AES-256',
  '6611': 'AES',
  '6801': 'RC4',
});

const HASHES = codes("the hash algorithm of the connection's cipher suite", {
  '8003': 'MD5',
  '8004': 'SHA-1',
  '800c': 'SHA-256',
  '800d': 'SHA-384',
  '800e': 'SHA-512',
});

const KEY_EXCHANGES = codes('the key exchange of the connection', {
  a400: 'RSA',
  aa01: 'DH',
  aa02: 'DHE',
  aa05: 'ECDH',
  ae06: 'ECDHE',
});

/** Administrators name these fields themselves. Most keep Microsoft's `crypt-protocol`, or the variable's name. */
const COLUMNS: [RegExp, TlsCodes][] = [
  [/(crypt|tls|ssl)_?(protocol|version)$/, PROTOCOLS],
  [/(crypt|tls|ssl)_?cipher(_?alg(_?id)?)?$/, CIPHERS],
  [/(crypt|tls|ssl)_?hash(_?alg(_?id)?)?$/, HASHES],
  [/(crypt|tls|ssl)_?key_?exchange(_?alg(_?id)?)?$/, KEY_EXCHANGES],
];

export const findTlsCodes = (column: string): TlsCodes | undefined =>
  COLUMNS.find(([pattern]) => pattern.test(column))?.[1];

const OBSOLETE = /^(SSL|TLS 1\.[01]|3?DES|RC|MD5)/;

export const isObsoleteTls = (name: string): boolean => OBSOLETE.test(name);
