import { Failure } from './failure';

/** A container, or a folder or blob in one. */
export interface StorageAddress {
  /** The address without its secret. */
  shown: string;
  /** The container's URL as the user wrote it. The `file` column is this, a slash and the blob's name. */
  base: string;
  /** The URL of the account's Blob service. */
  endpoint: string;
  account: string;
  container: string;
  prefix: string;
  /** A shared access signature that was pasted with the address. */
  sas?: string;
}

const ADDRESS =
  /^(wasbs?|abfss?|https?):\/\/(?:([^@/?]*)@)?([\w.-]+|\[[\da-f:]+\])(:\d{1,5})?(?:\/([^?]*))?(?:\?(.*))?$/is;
const CONTAINER = /^(\$[a-z]+|[a-z\d][a-z\d-]{1,61}[a-z\d])$/;

export const ADDRESS_EXAMPLES =
  'https://account.blob.core.windows.net/container/prefix or wasbs://container@account.blob.core.windows.net/prefix';

export function isStorageAddress(path: string): boolean {
  return /^(wasbs?|abfss?|https?):\/\//i.test(path);
}

export function isLoopback(host: string): boolean {
  return /^(localhost|127(\.\d{1,3}){3}|\[::1\])$/i.test(host);
}

/** The text may hold a secret, so no message quotes it. */
export function parseStorageAddress(text: string): StorageAddress {
  const match = ADDRESS.exec(text.trim());
  if (!match || /(AccountKey|SharedAccessSignature|[&;]sig)=/i.test(match[5] ?? '')) throw invalidAddress();
  const [scheme, host] = [match[1].toLowerCase(), match[3].toLowerCase()];
  const [, , user, , port = '', path = '', query = ''] = match;
  const isWeb = scheme.startsWith('http');
  if (scheme === 'http' && !isLoopback(host)) throw new Failure(`Use https for ${host}: http would expose the secret.`);
  if (isWeb === (user !== undefined)) throw invalidAddress();

  const segments = (isWeb ? tryDecodeUri(path) : path).split('/');
  // An emulator does not have a host name per account, so the account comes first in the path.
  const accountInPath = isWeb && (isLoopback(host) || /^[\d.]+$/.test(host));
  const account = (accountInPath ? segments.shift() : host.split('.')[0]) ?? '';
  const container = (isWeb ? segments.shift() : user) ?? '';
  if (!CONTAINER.test(container) || !/^[\w-]+$/.test(account)) throw invalidAddress();

  const service = `${port}${accountInPath ? `/${account}` : ''}`;
  const base = isWeb ? `${scheme}://${host}${service}/${container}` : `${scheme}://${container}@${host}${port}`;
  const prefix = segments.join('/');
  return {
    shown: prefix ? `${base}/${isWeb ? prefix.replace(/[%?]/g, encodeURIComponent) : prefix}` : base,
    base,
    endpoint: `${scheme === 'http' ? 'http' : 'https'}://${host.replace('.dfs.', '.blob.')}${service}`,
    account,
    container,
    prefix,
    sas: query || undefined,
  };
}

/** Decodes percent escapes. Text with an invalid escape is returned as it is. */
export function tryDecodeUri(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

function invalidAddress(): Failure {
  return new Failure(`Write the storage address, with its container, like ${ADDRESS_EXAMPLES}.`);
}

export function isConnectionString(secret: string): boolean {
  return /(^|;)\s*(AccountKey|SharedAccessSignature)=/i.test(secret);
}

/** Throws unless `secret` is a connection string, a SAS token, or an address that ends in one. Returns the bare secret. */
export function checkedSecret(secret: string): string {
  const text = secret.trim();
  if (isConnectionString(text)) return text;
  const sas = text.slice(text.indexOf('?') + 1);
  if (/(^|&)sig=[^&]/.test(sas)) return sas;
  throw new Failure('The storage secret must be a SAS token (sv=…&sig=…) or a connection string (…;AccountKey=…).');
}
