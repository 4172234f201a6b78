import { requireAudience } from '../../../common/entra';
import { type Answer, exchange } from './exchange';
import { host } from './host';

/** The user or application that a token was issued to. */
export interface Identity {
  name?: string;
  tenant?: string;
}

export interface TokenTarget {
  url: string;
  signal?: AbortSignal;
  /** The tenant that the user named. It takes precedence over the one that the service names. */
  tenant?: string;
}

/** Tenants by origin. An empty string means that the service did not name one. */
const tenants = new Map<string, string>();

/** Extracts the tenant from a `WWW-Authenticate` header. The rest of the challenge is ignored. */
export function tenantAskedFor(challenge = ''): string | undefined {
  const authority = /authorization_uri="?https:\/\/[^/\s]+\/([\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12})\b/i;
  return authority.exec(challenge)?.[1].toLowerCase();
}

/** A storage account reveals its tenant to anyone, so a guest does not have to know it. */
async function fetchAccountTenant(origin: string, signal?: AbortSignal): Promise<string> {
  const headers = { 'x-ms-version': '2021-08-06' };
  const answer = await exchange({ url: `${origin}/?comp=list`, headers, signal, alwaysVerify: true });
  await answer.text();
  const tenant = tenantAskedFor(answer.headers['www-authenticate']) ?? '';
  if (answer.status < 500) tenants.set(origin, tenant);
  return tenant;
}

/** Remembers the tenant that a 401 names, for the next token. */
export function rememberTenant(url: string, refusal: Answer): void {
  const tenant = tenantAskedFor(refusal.headers['www-authenticate']);
  if (tenant) tenants.set(new URL(url).origin, tenant);
}

/** Gets a token for `url`, which must be one of Azure's own hosts. The user may have to sign in. */
export async function tokenFor({ url, signal, tenant: named }: TokenTarget, renew = false): Promise<string> {
  const { service, cloud, scope } = requireAudience(url);
  const { origin } = new URL(url);
  const tenant =
    named ?? tenants.get(origin) ?? (service === 'storage' ? await fetchAccountTenant(origin, signal) : '');
  signal?.throwIfAborted();
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal?.reason);
    signal?.addEventListener('abort', abort, { once: true });
    host
      .token({ cloud, scope, tenant: tenant || undefined, renew })
      .then(resolve, reject)
      .finally(() => signal?.removeEventListener('abort', abort));
  });
}

/** Use this only for messages, because a token does not have to be readable. */
export function parseIdentity(token: string): Identity {
  try {
    const claims = JSON.parse(Buffer.from(token.split('.')[1], 'base64url').toString()) as Record<string, string>;
    const application = claims.appid && `the application ${claims.appid}`;
    return { name: claims.upn ?? claims.email ?? claims.unique_name ?? application, tenant: claims.tid };
  } catch {
    return {};
  }
}
