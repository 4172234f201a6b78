import { type Identity, type TokenTarget, heedRefusal, identityOf, tokenFor } from './entra';
import * as plain from './exchange';

export interface Request extends plain.Request, TokenTarget {
  /** Signs the request with a Microsoft Entra token. */
  entra?: boolean;
}

export interface Answer extends plain.Answer {
  identity?: Identity;
}

/**
 * Every HTTP request goes through here, and so through the user's proxy, with the system's certificates.
 * It follows no redirect. With no answer it throws a `NetworkFailure`, and on an abort the signal's reason.
 */
export async function send(request: Request): Promise<Answer> {
  const { url, entra } = request;
  if (!entra) return plain.exchange(request);
  const sendWith = async (token: string): Promise<Answer> => {
    const headers = { ...request.headers, authorization: `Bearer ${token}` };
    return { ...(await plain.exchange({ ...request, headers, alwaysVerify: true })), identity: identityOf(token) };
  };
  const answer = await sendWith(await tokenFor(request));
  if (answer.status !== 401) return answer;
  // The token may have run out, or be of another tenant.
  await answer.text();
  heedRefusal(url, answer);
  return sendWith(await tokenFor(request, true));
}
