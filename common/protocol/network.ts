import type { Audience } from '../entra';

/** The user's `http` settings in VS Code. */
export interface NetworkSettings {
  proxy?: string;
  noProxy?: string[];
  proxyAuthorization?: string;
  proxyStrictSSL?: boolean;
  systemCertificates?: boolean;
}

export interface TokenRequest extends Pick<Audience, 'cloud' | 'scope'> {
  /** The service's own tenant, if the service has reported it. */
  tenant?: string;
  /** The last token was refused, so a cached one must not be used. */
  renew?: boolean;
}

/** The server sends these to the editor when it needs them. They return `NetworkSettings` and a token. */
export const NETWORK_SETTINGS_REQUEST = 'iisLog/networkSettings';
export const TOKEN_REQUEST = 'iisLog/entraToken';
