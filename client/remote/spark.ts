import * as vscode from 'vscode';
import type { Scope } from '../../common/protocol/analysis';
import { parseSparkAddress } from '../../common/sparkAddress';
import { command } from '../progress';
import { ask } from './ask';

/** By host and port, so that a workspace that names another server gets no token. */
const tokenKey = (server: string): string => `spark:${server}`;

const settings = (): vscode.WorkspaceConfiguration => vscode.workspace.getConfiguration('iisLog.spark');

function serverOf(url: string): string {
  const { server, token } = parseSparkAddress(url);
  if (token !== undefined)
    throw new Error('iisLog.spark.url must not hold a token. Remove it there, and use IIS Log: Set Spark Token.');
  return server;
}

/** Whether the settings put the workspace's reports on a cluster. */
export function usesSpark(): boolean {
  return settings().get('url', '').trim() !== '' && settings().get<string[]>('paths', []).length > 0;
}

export async function sparkScope(secrets: vscode.SecretStorage): Promise<Scope> {
  const url = settings().get('url', '');
  const paths = [settings().get<string[]>('paths', [])].flat();
  return { paths, spark: { url, token: await secrets.get(tokenKey(serverOf(url))) } };
}

export function sparkTokenCommand(secrets: vscode.SecretStorage): vscode.Disposable {
  return command('setSparkToken', async () => {
    const url = settings().get('url', '').trim();
    if (!url) throw new Error('Set iisLog.spark.url first: a token is stored for one server.');
    const server = serverOf(url);
    const prompt = `The token for ${server}. It is sent to no other server. Empty removes it.`;
    const token = await ask({ title: 'Set Spark Token', prompt, password: true }, (text) => text.trim());
    await (token ? secrets.store(tokenKey(server), token) : secrets.delete(tokenKey(server)));
    void vscode.window.showInformationMessage(`IIS Log: The token for ${server} is ${token ? 'stored' : 'removed'}.`);
  });
}
