import type { RestError } from '@azure/storage-blob';
import { Failure } from '../../../common/failure';
import { failureBehind } from '../network/azureClient';
import { tenantAskedFor } from '../network/entra';
import { type Container, STALL_TIMEOUT_MS } from './container';

const WHERE = 'with IIS Log: Add Azure Storage Source';

export function readErrorCode(error: unknown): string {
  const { code, details } = error as RestError & { details?: { errorCode?: string } };
  return /^\w{1,64}$/.exec(details?.errorCode ?? code ?? '')?.[0] ?? '';
}

/** Includes "not found", because Azure tells anonymous callers that a private container does not exist. */
export function isRefusal(error: unknown): boolean {
  const { statusCode } = error as RestError;
  return (
    statusCode === 401 ||
    statusCode === 403 ||
    /^(PublicAccessNotPermitted|ResourceNotFound)$/.test(readErrorCode(error))
  );
}

/** The library's messages may quote a signed URL, so only its error codes are passed on. */
export function storageFailure(error: unknown, container: Container): Failure {
  const ours = failureBehind(error);
  if (ours) return ours;
  const { statusCode, name } = error as RestError;
  const { shown, container: containerName } = container.address;
  const code = readErrorCode(error);
  const known = code ? ` (${code})` : '';
  if (isRefusal(error)) return new Failure(describeRefusal(error as RestError, container));
  if (code === 'ContainerNotFound') return new Failure(`The storage account has no container "${containerName}".`);
  if (statusCode === 404) return new Failure(`Azure Storage has nothing at ${shown}.`);
  if (statusCode !== undefined) return new Failure(`Azure Storage answered status ${statusCode}${known} for ${shown}.`);
  if (name === 'AbortError' && container.lastFailure) return container.lastFailure;
  const cause = name === 'AbortError' ? `no answer in ${STALL_TIMEOUT_MS / 1000} s` : `the connection failed${known}`;
  return new Failure(`Cannot read from ${new URL(container.access.endpoint).host}: ${cause}.`);
}

function describeRefusal(error: RestError, container: Container): string {
  const { shown, account } = container.address;
  const code = readErrorCode(error);
  if (code === 'KeyBasedAuthenticationNotPermitted')
    return `The storage account "${account}" forbids keys, and SAS tokens made with one. Sign in with Microsoft Entra, ${WHERE} or --entra.`;
  if (code === 'AccountIsDisabled') return `The storage account "${account}" is disabled.`;
  if (container.access.kind === 'entra') return describeTokenRefusal(error, container);
  if (container.access.kind === 'public')
    return `${shown} is not public. Sign in or give a secret, ${WHERE}, --entra or IISLOG_AZURE_SECRET.`;
  return `Azure Storage refused access to ${shown}${code && ` (${code})`}. The secret may be wrong or expired, lack read and list rights, or a firewall may block this machine.`;
}

function describeTokenRefusal(error: RestError, { address, identity = {} }: Container): string {
  const { shown, account } = address;
  const { name = 'the account that is signed in', tenant } = identity;
  const code = readErrorCode(error);
  const owner = tenantAskedFor(error.response?.headers.get('www-authenticate'));
  if (owner && tenant && owner !== tenant)
    return `The storage account "${account}" belongs to the tenant ${owner}, but ${name} is signed in to ${tenant}. Sign in with an account that is a member or guest of the first tenant.`;
  if (code === 'AuthorizationPermissionMismatch')
    return `The role Storage Blob Data Reader is missing: ${name} may not read ${shown}. Owner and Contributor do not include it, and a new role can take ten minutes to work.`;
  if (code === 'AuthorizationFailure')
    return `Azure Storage refused access to ${shown} (${code}). The account's firewall may block this machine, or allow only its private endpoint.`;
  return `Azure Storage did not accept the sign-in of ${name} for ${shown}${code && ` (${code})`}. Sign in again, with an account of the storage account's tenant.`;
}
