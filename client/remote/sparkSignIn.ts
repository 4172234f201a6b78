import * as vscode from 'vscode';
import { findAudience } from '../../common/entra';
import { isLivyAddress } from '../../common/livyAddress';
import type { SparkLogin } from '../../common/protocol/analysis';
import type { MicrosoftAccount } from '../connections/microsoftAccount';
import { loginKey, parseServer, sparkUrl, tokenKey } from '../connections/spark';
import { command } from '../progress';
import { ask } from './ask';

const TITLE = 'Sign In to Spark';

/** One way to sign in. `take` returns the message to show afterwards. */
type Way = vscode.QuickPickItem & { take(): Promise<string> };

export function sparkSignInCommands(secrets: vscode.SecretStorage, account: MicrosoftAccount): vscode.Disposable[] {
  /** A server has one sign-in at a time. */
  async function keep(server: string, kept: { token?: string; login?: string }): Promise<void> {
    for (const [key, secret] of [
      [tokenKey(server), kept.token],
      [loginKey(server), kept.login],
    ] as const)
      await (secret ? secrets.store(key, secret) : secrets.delete(key));
  }

  async function setToken(server: string, title: string): Promise<string> {
    const prompt = `The token for ${server}. It is sent to no other server. Leave the box empty to remove the token.`;
    const token = await ask({ title, prompt, password: true }, (text) => text.trim());
    await (token ? keep(server, { token }) : secrets.delete(tokenKey(server)));
    return `The token for ${server} is ${token ? 'stored' : 'removed'}.`;
  }

  async function setLogin(server: string): Promise<string> {
    const user = await ask({ title: TITLE, prompt: `The user name for ${server}.`, placeHolder: 'admin' }, userName);
    const prompt = `The password of ${user} at ${server}. It is sent to no other server.`;
    const password = await ask({ title: TITLE, prompt, password: true }, (text) => text);
    await keep(server, { login: JSON.stringify({ user, password } satisfies SparkLogin) });
    return `The password of ${user} at ${server} is stored.`;
  }

  async function forget(server: string, message: string): Promise<string> {
    await keep(server, {});
    return message;
  }

  function waysTo(server: string, url: string): Way[] {
    const token = { label: 'Token', description: 'Sent as a bearer token', take: () => setToken(server, TITLE) };
    const none = {
      label: 'None',
      description: 'Remove the stored sign-in',
      take: () => forget(server, `Nothing is stored for ${server}.`),
    };
    if (!isLivyAddress(url)) return [token, none];
    if (!findAudience(url))
      return [
        { label: 'User name and password', description: "HDInsight's cluster login", take: () => setLogin(server) },
        token,
        none,
      ];
    const take = (): Promise<string> => {
      account.mayAsk({ chooseAccount: true });
      return forget(server, `The next report asks which Microsoft account to use at ${server}.`);
    };
    return [{ label: 'Microsoft account', description: 'Use an account that is signed in to VS Code', take }, token];
  }

  const signingIn = (
    id: string,
    signIn: (server: string, url: string) => Promise<string | undefined>,
  ): vscode.Disposable =>
    command(id, async () => {
      const url = sparkUrl();
      if (!url) throw new Error('Set iisLog.spark.url first, because each sign-in is stored for one server.');
      const outcome = await signIn(parseServer(url), url);
      if (outcome) void vscode.window.showInformationMessage(`IIS Log: ${outcome}`);
    });

  return [
    signingIn('setSparkToken', (server) => setToken(server, 'Set Spark Token')),
    signingIn('signInToSpark', async (server, url) => {
      const options = { title: TITLE, placeHolder: `How to sign in to ${server}`, ignoreFocusOut: true };
      return (await vscode.window.showQuickPick(waysTo(server, url), options))?.take();
    }),
  ];
}

function userName(text: string): string {
  if (!/^[^:]+$/.test(text.trim())) throw new Error('Type a user name. It cannot contain a colon.');
  return text.trim();
}
