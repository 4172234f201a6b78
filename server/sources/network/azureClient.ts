import { type PipelineRequest, type PipelineResponse, RestError, createHttpHeaders } from '@azure/core-rest-pipeline';
import { Failure } from '../../../common/failure';
import { NetworkFailure } from './failures';
import { type Answer, type Request, send } from './send';

/** Keeps Azure's libraries from reading the proxy variables, and failing on some. `sendForLibrary` ignores it. */
export const UNUSED_PROXY = { host: 'http://unused.invalid', port: 80 };

type LibraryRequest = Pick<PipelineRequest, 'url' | 'method' | 'body' | 'abortSignal' | 'streamResponseStatusCodes'>;

/** Sends a request from one of Azure's libraries through our own `send`. */
export async function sendForLibrary(
  { url, method, body, abortSignal, streamResponseStatusCodes }: LibraryRequest,
  options: Pick<Request, 'headers' | 'entra' | 'alwaysVerify' | 'timeoutMs'>,
): Promise<Omit<PipelineResponse, 'request'> & Pick<Answer, 'identity' | 'proxy'>> {
  try {
    const signal = abortSignal as AbortSignal | undefined;
    const answer = await send({ ...options, url, method, body: (body ?? undefined) as string | undefined, signal });
    const { status, identity, proxy } = answer;
    const headers = createHttpHeaders(answer.headers as Record<string, string>);
    if (method !== 'HEAD' && streamResponseStatusCodes?.has(status))
      return { status, headers, identity, proxy, readableStreamBody: answer.body };
    const bodyAsText = await answer.text();
    // Throw, because the library would follow the redirect.
    if (status >= 300 && status < 400 && headers.has('location'))
      throw new Failure(
        `${new URL(url).host}${proxy ? ` or ${proxy}` : ''} answered with a redirect (status ${status}), which is not followed.`,
      );
    return { status, headers, identity, proxy, bodyAsText };
  } catch (error) {
    if (!(error instanceof NetworkFailure && error.isTransient)) throw error;
    // The libraries retry on this kind of error.
    throw Object.assign(new RestError(error.message, { code: RestError.REQUEST_SEND_ERROR }), { cause: error });
  }
}

/** Recovers the `Failure` that `sendForLibrary` threw from the error that a library wrapped it in. */
export function failureBehind(error: unknown): Failure | undefined {
  return [error, (error as Error).cause].find((cause) => cause instanceof Failure);
}
