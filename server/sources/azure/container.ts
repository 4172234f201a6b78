import {
  AnonymousCredential,
  BlobServiceClient,
  type ContainerClient,
  type RestError,
  StorageSharedKeyCredential,
} from '@azure/storage-blob';
import { Failure } from '../../../common/failure';
import { type StorageAddress, checkedSecret, isConnectionString, isLoopback } from '../../../common/storageAddress';

const RETRIES = { maxTries: 4, retryDelayInMs: 500, maxRetryDelayInMs: 5000 };
export const SILENCE_MS = 60_000;

/** A container, with the secret to it. */
export class Container {
  readonly client: ContainerClient;
  /** Where it really is, without the secret. */
  readonly url: string;
  /** Whether the SAS is for one blob, and so cannot list. */
  readonly isForOneBlob: boolean;
  private readonly hasSecret: boolean;

  constructor(
    readonly address: StorageAddress,
    givenSecret: string | undefined,
  ) {
    const secret = address.sas ?? (givenSecret && checkedSecret(givenSecret));
    const { endpoint, sas, credential } = accessOf(address, secret);
    const options = { retryOptions: RETRIES };
    this.client = new BlobServiceClient(sas ? `${endpoint}?${sas}` : endpoint, credential, options).getContainerClient(
      address.container,
    );
    this.url = `${endpoint}/${address.container}`;
    this.isForOneBlob = new URLSearchParams(sas).get('sr') === 'b';
    this.hasSecret = Boolean(secret);
  }

  /** The library's messages may quote a signed address, so only its codes are passed on. */
  failureOf(error: unknown): unknown {
    if (error instanceof Failure) return error;
    const { statusCode, name } = error as RestError;
    const { shown, container } = this.address;
    const code = errorCodeOf(error);
    const known = code ? ` (${code})` : '';
    const isRefusal = statusCode === 401 || statusCode === 403 || code === 'PublicAccessNotPermitted';
    if (!this.hasSecret && (isRefusal || code === 'ResourceNotFound')) {
      return new Failure(
        `${shown} is not public. Give a SAS token or connection string, with IIS Log: Add Azure Storage Source or in IISLOG_AZURE_SECRET.`,
      );
    }
    if (isRefusal) {
      return new Failure(
        `Azure Storage refused access to ${shown}${known}. The secret may be wrong or expired, lack read and list rights, or a firewall may bar this machine.`,
      );
    }
    if (code === 'ContainerNotFound') return new Failure(`The storage account has no container "${container}".`);
    if (statusCode === 404) return new Failure(`Azure Storage has nothing at ${shown}.`);
    if (statusCode !== undefined)
      return new Failure(`Azure Storage answered status ${statusCode}${known} for ${shown}.`);
    const cause =
      NETWORK_CAUSES[code] ??
      (name === 'AbortError' ? `no answer in ${SILENCE_MS / 1000} s` : `the connection failed${known}`);
    return new Failure(`Cannot read from ${new URL(this.url).host}: ${cause}.`);
  }
}

const NETWORK_CAUSES: Record<string, string> = {
  ENOTFOUND: 'the host name is unknown',
  EAI_AGAIN: 'the host name cannot be looked up',
  ECONNREFUSED: 'nothing listens on that port',
};

export function errorCodeOf(error: unknown): string {
  const { code, details } = error as RestError & { details?: { errorCode?: string } };
  return /^\w{1,64}$/.exec(details?.errorCode ?? code ?? '')?.[0] ?? '';
}

interface Access {
  endpoint: string;
  sas?: string;
  credential: AnonymousCredential | StorageSharedKeyCredential;
}

/** A connection string may name another endpoint for the account, such as a private one. */
function accessOf(address: StorageAddress, secret: string | undefined): Access {
  const anonymous = new AnonymousCredential();
  if (!secret || !isConnectionString(secret)) return { endpoint: address.endpoint, sas: secret, credential: anonymous };
  const part = (name: string): string | undefined =>
    new RegExp(`(?:^|;)\\s*${name}=\\??([^;]*)`, 'i').exec(secret)?.[1].trim();
  const endpoint = part('BlobEndpoint')?.replace(/\/$/, '') ?? address.endpoint;
  const url = URL.canParse(endpoint) ? new URL(endpoint) : undefined;
  if (!url || url.search || (url.protocol !== 'https:' && !isLoopback(url.hostname)))
    throw new Failure('BlobEndpoint in the connection string must be a plain https address.');
  const account = part('AccountName') ?? /^(\w+)\.blob\./.exec(url.hostname)?.[1] ?? address.account;
  if (account !== address.account)
    throw new Failure(`The connection string is for another storage account than "${address.account}".`);
  const key = part('AccountKey');
  return {
    endpoint,
    sas: part('SharedAccessSignature'),
    credential: key ? new StorageSharedKeyCredential(account, key) : anonymous,
  };
}

/** Runs a transfer that is given up when it stalls. It calls `alive` whenever something arrives. */
export async function unlessSilent<T>(
  signal: AbortSignal | undefined,
  transfer: (abortSignal: AbortSignal, alive: () => void) => Promise<T>,
): Promise<T> {
  signal?.throwIfAborted();
  const controller = new AbortController();
  const abort = (): void => controller.abort();
  const timer = setTimeout(abort, SILENCE_MS);
  signal?.addEventListener('abort', abort, { once: true });
  try {
    return await transfer(controller.signal, () => timer.refresh());
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener('abort', abort);
  }
}
