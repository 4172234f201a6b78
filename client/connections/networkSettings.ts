import * as vscode from 'vscode';
import type { NetworkSettings } from '../../common/protocol/network';

/** Reads user settings only. A workspace may come from a stranger, and must not decide where secrets go. */
export function networkSettings(): NetworkSettings {
  const http = vscode.workspace.getConfiguration('http');
  const own = <T>(name: string): T | undefined => http.inspect<T>(name)?.globalValue ?? undefined;
  const systemCertificates = own<boolean>('systemCertificates');
  if (own('proxySupport') === 'off') return { systemCertificates };
  return {
    proxy: own('proxy'),
    noProxy: own('noProxy'),
    proxyAuthorization: own('proxyAuthorization'),
    proxyStrictSSL: own('proxyStrictSSL'),
    systemCertificates,
  };
}
