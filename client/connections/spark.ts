import * as vscode from 'vscode';
import { findAudience } from '../../common/entra';
import { isLivyAddress, parseLivyAddress } from '../../common/livyAddress';
import type { Scope, SparkLogin } from '../../common/protocol/analysis';
import { parseSparkAddress } from '../../common/sparkAddress';

/** Secrets are stored by host and port, so a workspace that names another server cannot get them. */
export const tokenKey = (server: string): string => `spark:${server}`;
export const loginKey = (server: string): string => `spark-login:${server}`;

const settings = (): vscode.WorkspaceConfiguration => vscode.workspace.getConfiguration('iisLog.spark');

export const sparkUrl = (): string => settings().get('url', '').trim();

export function parseServer(url: string): string {
  if (isLivyAddress(url)) return parseLivyAddress(url).server;
  const { server, token } = parseSparkAddress(url);
  if (token !== undefined)
    throw new Error('iisLog.spark.url must not contain a token. Remove it there, and use IIS Log: Set Spark Token.');
  return server;
}

/** Whether the settings put the workspace's reports on a cluster. */
export function usesSpark(): boolean {
  return sparkUrl() !== '' && settings().get<string[]>('paths', []).length > 0;
}

export async function sparkScope(secrets: vscode.SecretStorage): Promise<Scope> {
  const url = sparkUrl();
  const paths = [settings().get<string[]>('paths', [])].flat();
  const server = parseServer(url);
  const login = isLivyAddress(url) && (await secrets.get(loginKey(server)));
  if (login) return { paths, spark: { url, login: JSON.parse(login) as SparkLogin } };
  const token = await secrets.get(tokenKey(server));
  return { paths, spark: !token && findAudience(url) ? { url, entra: true } : { url, token } };
}
