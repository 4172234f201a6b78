import { toHttpHeadersLike } from '@azure/core-http-compat';
import {
  BlobServiceClient,
  type ContainerClient,
  type HttpOperationResponse,
  type WebResource,
} from '@azure/storage-blob';
import { Failure } from '../../../common/failure';
import type { Work } from '../../../common/protocol/catalog';
import type { StorageAddress } from '../../../common/storageAddress';
import { UNUSED_PROXY, failureBehind, sendForLibrary } from '../network/azureClient';
import { type Identity, tokenFor } from '../network/entra';
import { NetworkFailure } from '../network/failures';
import { type Access, chooseAccess } from './access';

const RETRIES = { maxTries: 4, retryDelayInMs: 500, maxRetryDelayInMs: 5000 };
export const STALL_TIMEOUT_MS = 60_000;

/** A container and the credentials for it. */
export class Container {
  readonly client: ContainerClient;
  /** The container's real URL, without the secret. */
  readonly url: string;
  readonly access: Access;
  /** The identity that the last request was signed in as. */
  identity?: Identity;
  /** Why the last request got no answer. This says more than the timeout that ends the library's retries. */
  lastFailure?: Failure;

  constructor(
    readonly address: StorageAddress,
    given: Parameters<typeof chooseAccess>[1],
  ) {
    this.access = chooseAccess(address, given);
    const { endpoint, sas, credential } = this.access;
    const service = new BlobServiceClient(sas ? `${endpoint}?${sas}` : endpoint, credential, {
      retryOptions: RETRIES,
      proxyOptions: UNUSED_PROXY,
      httpClient: { sendRequest: (request) => this.send(request) },
    });
    this.client = service.getContainerClient(address.container);
    this.url = `${endpoint}/${address.container}`;
  }

  /** Call this first, because a person may take longer to sign in than a transfer's timeout allows. */
  async signIn({ signal, progress }: Work): Promise<void> {
    if (this.access.kind !== 'entra') return;
    const waiting = setTimeout(() => progress?.({ message: 'Signing in to Azure' }), 800);
    try {
      await tokenFor({ url: this.url, signal });
    } catch (error) {
      // A transient failure can be ignored, because the first request signs in too and is retried.
      if (!(error instanceof NetworkFailure && error.isTransient && error.code !== 'ETIMEDOUT')) throw error;
    } finally {
      clearTimeout(waiting);
    }
  }

  private async send(request: WebResource): Promise<HttpOperationResponse> {
    const { identity, proxy, ...response } = await sendForLibrary(request, {
      headers: request.headers.toJson({ preserveCase: true }),
      entra: this.access.kind === 'entra',
      timeoutMs: STALL_TIMEOUT_MS - 10_000,
    }).catch((error: unknown) => {
      this.lastFailure = failureBehind(error) ?? this.lastFailure;
      throw error;
    });
    [this.identity, this.lastFailure] = [identity, undefined];
    const { status, headers } = response;
    const isAzures = [...headers].some(([name]) => name.startsWith('x-ms-'));
    const isPage = headers.get('content-type')?.startsWith('text/html');
    // Let 500 and 503 through, because the library retries them.
    if (!isAzures && (isPage || status >= 400) && status !== 500 && status !== 503) {
      response.readableStreamBody?.resume();
      const who = proxy ?? 'a proxy, a firewall or another kind of server';
      throw new Failure(
        `The answer from ${new URL(this.url).host} (status ${status}) did not come from Azure Storage. It may have come from ${who}.`,
      );
    }
    return { ...response, headers: toHttpHeadersLike(headers), request };
  }
}

/** Runs a transfer and aborts it if it stalls. The transfer must call `alive` whenever data arrives. */
export async function withStallTimeout<T>(
  signal: AbortSignal | undefined,
  transfer: (abortSignal: AbortSignal, alive: () => void) => Promise<T>,
): Promise<T> {
  signal?.throwIfAborted();
  const controller = new AbortController();
  const abort = (): void => controller.abort();
  const timer = setTimeout(abort, STALL_TIMEOUT_MS);
  signal?.addEventListener('abort', abort, { once: true });
  try {
    return await transfer(controller.signal, () => timer.refresh());
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener('abort', abort);
  }
}
