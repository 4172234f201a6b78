import { AnonymousCredential, StorageSharedKeyCredential } from '@azure/storage-blob';
import { requireAudience } from '../../../common/entra';
import { Failure } from '../../../common/failure';
import { type StorageAddress, checkedSecret, isConnectionString, isLoopback } from '../../../common/storageAddress';

export interface Access {
  kind: 'public' | 'secret' | 'entra';
  endpoint: string;
  sas?: string;
  credential: AnonymousCredential | StorageSharedKeyCredential;
}

/** Entra sign-in takes precedence, then a secret in the address, and then a secret that was given separately. */
export function chooseAccess(address: StorageAddress, given: { secret?: string; entra?: boolean }): Access {
  const open = { endpoint: address.endpoint, credential: new AnonymousCredential() };
  if (given.entra) {
    requireAudience(address.endpoint);
    return { ...open, kind: 'entra' };
  }
  const secret = address.sas ?? (given.secret && checkedSecret(given.secret));
  if (!secret) return { ...open, kind: 'public' };
  return isConnectionString(secret) ? byConnectionString(address, secret) : { ...open, kind: 'secret', sas: secret };
}

/** A connection string may name another endpoint for the account, such as a private one. */
function byConnectionString(address: StorageAddress, secret: string): Access {
  const part = (name: string): string | undefined =>
    new RegExp(`(?:^|;)\\s*${name}=\\??([^;]*)`, 'i').exec(secret)?.[1].trim();
  const endpoint = part('BlobEndpoint')?.replace(/\/$/, '') ?? address.endpoint;
  const url = URL.canParse(endpoint) ? new URL(endpoint) : undefined;
  if (!url || url.search || (url.protocol !== 'https:' && !isLoopback(url.hostname)))
    throw new Failure('BlobEndpoint in the connection string must be a plain https address.');
  const account = part('AccountName') ?? /^(\w+)\.blob\./.exec(url.hostname)?.[1] ?? address.account;
  if (account !== address.account)
    throw new Failure(`The connection string is for a different storage account than "${address.account}".`);
  const key = part('AccountKey');
  return {
    kind: 'secret',
    endpoint,
    sas: part('SharedAccessSignature'),
    credential: key ? new StorageSharedKeyCredential(account, key) : new AnonymousCredential(),
  };
}
