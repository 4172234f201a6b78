import { type Identity, type TokenTarget, rememberTenant, parseIdentity, tokenFor } from './entra';
import * as plain from './exchange';

export interface Request extends plain.Request, TokenTarget {
  /** Signs the request with a Microsoft Entra token. */
  entra?: boolean;
}

export interface Answer extends plain.Answer {
  identity?: Identity;
}

/**
 * Every HTTP request goes through here, so that it uses the user's proxy and the system's certificates. Redirects are
 * not followed. Throws a `NetworkFailure` if there is no response, and the signal's reason on an abort.
 */
export async function send(request: Request): Promise<Answer> {
  const { url, entra } = request;
  if (!entra) return plain.exchange(request);
  const sendWith = async (token: string): Promise<Answer> => {
    const headers = { ...request.headers, authorization: `Bearer ${token}` };
    return { ...(await plain.exchange({ ...request, headers, alwaysVerify: true })), identity: parseIdentity(token) };
  };
  const answer = await sendWith(await tokenFor(request));
  if (answer.status !== 401) return answer;
  // The token may have expired, or be for the wrong tenant.
  await answer.text();
  rememberTenant(url, answer);
  return sendWith(await tokenFor(request, true));
}
