import { Failure } from '../../../common/failure';
import type { NetworkSettings, TokenRequest } from '../../../common/protocol/network';

/** Provides settings and tokens. The editor and the command line each have their own. */
export interface Host {
  settings(): Promise<NetworkSettings>;
  token(request: TokenRequest): Promise<string>;
}

/** By default no credentials are looked for. A program has to opt in with `useHost`. */
export const host: Host = {
  settings: async () => ({}),
  token: () => Promise.reject(new Failure('To sign in with Microsoft Entra, add --entra.')),
};

export function useHost(given: Partial<Host>): void {
  Object.assign(host, given);
}
