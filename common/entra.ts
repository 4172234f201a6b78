import { Failure } from './failure';

export type Cloud = 'public' | 'usGovernment' | 'china';

export const SIGN_IN_HOSTS: Record<Cloud, string> = {
  public: 'login.microsoftonline.com',
  usGovernment: 'login.microsoftonline.us',
  china: 'login.chinacloudapi.cn',
};

/** A service that takes Microsoft Entra tokens. */
export interface Audience {
  service: 'storage' | 'synapse' | 'fabric';
  cloud: Cloud;
  scope: string;
}

const storage = (cloud: Cloud): Audience => ({
  service: 'storage',
  cloud,
  scope: 'https://storage.azure.com/.default',
});

function synapse(cloud: Cloud, domain: string): [string, Audience] {
  return [`*.${domain}`, { service: 'synapse', cloud, scope: `https://${domain}/.default` }];
}

/** Lists only hosts that Microsoft runs. A host such as `azurewebsites.net` would show the token to a customer. */
const HOSTS: [pattern: string, Audience][] = [
  ['*.blob.core.windows.net', storage('public')],
  ['*.blob.storage.azure.net', storage('public')],
  ['*.blob.core.usgovcloudapi.net', storage('usGovernment')],
  ['*.blob.core.chinacloudapi.cn', storage('china')],
  synapse('public', 'dev.azuresynapse.net'),
  synapse('usGovernment', 'dev.azuresynapse.usgovcloudapi.net'),
  synapse('china', 'dev.azuresynapse.azure.cn'),
  [
    'api.fabric.microsoft.com',
    { service: 'fabric', cloud: 'public', scope: 'https://api.fabric.microsoft.com/.default' },
  ],
];

/** Returns undefined if a token must not be sent to this address. */
export function findAudience(address: string): Audience | undefined {
  if (!URL.canParse(address)) return undefined;
  const { protocol, host } = new URL(address);
  if (protocol !== 'https:') return undefined;
  return HOSTS.find(([pattern]) => (pattern[0] === '*' ? host.endsWith(pattern.slice(1)) : host === pattern))?.[1];
}

export function requireAudience(address: string): Audience {
  const audience = findAudience(address);
  if (audience) return audience;
  // Name only the host, because the rest of the address may contain a secret.
  const { protocol, host } = URL.canParse(address) ? new URL(address) : { protocol: '', host: '' };
  throw new Failure(
    "A Microsoft Entra token goes only to Azure's own hosts for Blob Storage, Synapse and Fabric, over https" +
      (host ? `. ${protocol}//${host} is not one of them.` : '.'),
  );
}
