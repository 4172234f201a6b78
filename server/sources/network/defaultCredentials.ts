import { type HttpClient, createDefaultHttpClient } from '@azure/core-rest-pipeline';
import { type AccessToken, DefaultAzureCredential, ManagedIdentityCredential } from '@azure/identity';
import { SIGN_IN_HOSTS } from '../../../common/entra';
import { Failure } from '../../../common/failure';
import type { TokenRequest } from '../../../common/protocol/network';
import { UNUSED_PROXY, failureBehind, sendForLibrary } from './azureClient';

const RENEW_BEFORE_MS = 2 * 60_000;

/** Tokens are cached, because getting a new one may start a program such as `az`. */
const tokens = new Map<string, Promise<AccessToken>>();

/** Gets a token from the environment's service principal, a managed identity, or the sign-in of Azure's tools. */
export async function defaultAzureToken(request: TokenRequest): Promise<string> {
  const key = JSON.stringify([request.cloud, request.scope, request.tenant]);
  const kept = tokens.get(key);
  const last = await kept?.catch(() => undefined);
  const isGood = last && !request.renew && last.expiresOnTimestamp - Date.now() > RENEW_BEFORE_MS;
  // Another request may have renewed it meanwhile.
  if (!isGood && tokens.get(key) === kept) tokens.set(key, newToken(request));
  return (await (tokens.get(key) as Promise<AccessToken>)).token;
}

async function newToken({ cloud, scope, tenant }: TokenRequest): Promise<AccessToken> {
  // Remember network failures, because the library rewords them and drops the cause.
  let unreached: Failure | undefined;
  try {
    const options = {
      authorityHost: `https://${SIGN_IN_HOSTS[cloud]}`,
      additionallyAllowedTenants: ['*'],
      proxyOptions: UNUSED_PROXY,
      httpClient: signInClient((failure) => (unreached = failure)),
    };
    // If the chain is narrowed to a managed identity, the library drops our options and sends its request to the proxy.
    const credential = /^\s*ManagedIdentityCredential\s*$/i.test(process.env.AZURE_TOKEN_CREDENTIALS ?? '')
      ? new ManagedIdentityCredential({ ...options, clientId: process.env.AZURE_CLIENT_ID })
      : new DefaultAzureCredential(options);
    return await credential.getToken(scope, { tenantId: tenant });
  } catch (error) {
    throw unreached ?? signInFailure(error as Error, tenant);
  }
}

function signInClient(onFailure: (failure: Failure | undefined) => void): HttpClient {
  return {
    async sendRequest(request) {
      // A managed identity's endpoint is local to the machine, so no proxy can reach it.
      if (['http:', process.env.IDENTITY_ENDPOINT].some((start) => start && request.url.startsWith(start)))
        return createDefaultHttpClient().sendRequest(Object.assign(request, { agent: undefined }));
      try {
        onFailure(undefined);
        return {
          ...(await sendForLibrary(request, { headers: request.headers.toJSON(), alwaysVerify: true })),
          request,
        };
      } catch (error) {
        onFailure(failureBehind(error));
        throw error;
      }
    },
  };
}

function signInFailure({ name, message }: Error, tenant: string | undefined): Failure {
  const login = `"az login${tenant ? ` --tenant ${tenant}` : ''}"`;
  const refusal = /AADSTS\d+:.*?(?=\s*(?:Trace ID|$))/m.exec(message)?.[0].replace(/\.$/, '');
  if (refusal) {
    const whose = tenant ? ` for the tenant ${tenant}, which the service belongs to` : '';
    return new Failure(`Microsoft Entra gave no token${whose}. ${refusal}. Check the credentials, or run ${login}.`);
  }
  if (name === 'AggregateAuthenticationError') {
    return new Failure(
      `--entra found nobody signed in to Azure. Run ${login}, or set AZURE_TENANT_ID, AZURE_CLIENT_ID and AZURE_CLIENT_SECRET.`,
    );
  }
  return new Failure(`Cannot sign in with Microsoft Entra: ${message.trim().split('\n')[0]}`);
}
