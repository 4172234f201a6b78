import * as vscode from 'vscode';
import type { Cloud } from '../../common/entra';
import type { TokenRequest } from '../../common/protocol/network';

/** Asking for a token for every blob would slow a download. VS Code renews tokens well before they expire. */
const KEPT_MS = 60_000;

/** The values of `microsoft-sovereign-cloud.environment`. */
const ENVIRONMENTS: Partial<Record<Cloud, string>> = { usGovernment: 'USGovernment', china: 'ChinaCloud' };

/** Microsoft Entra tokens from the account that is signed in to VS Code. None is stored by us. */
export class MicrosoftAccount implements vscode.Disposable {
  private readonly kept = new Map<string, { token: Promise<string>; until: number }>();
  private readonly changes = vscode.authentication.onDidChangeSessions(() => {
    for (const [key, { until }] of this.kept) if (until !== Infinity) this.kept.delete(key);
  });
  /** Once the user has declined, no dialog is shown. Otherwise Live would open one at every refresh. */
  private prompting: 'ifNeeded' | 'forAccount' | 'declined' = 'ifNeeded';

  /** The user has just asked for something that needs a token. With `chooseAccount`, the last choice is forgotten. */
  mayAsk({ chooseAccount = false } = {}): void {
    this.prompting = chooseAccount ? 'forAccount' : 'ifNeeded';
    if (chooseAccount) this.kept.clear();
  }

  token(request: TokenRequest): Promise<string> {
    const key = JSON.stringify([request.cloud, request.scope, request.tenant]);
    const last = this.kept.get(key);
    // A request that is still pending will return a fresh token, so it is reused.
    if (last && (last.until === Infinity || (last.until > Date.now() && !request.renew))) return last.token;
    const entry = { token: this.ask(request), until: Infinity };
    this.kept.set(key, entry);
    entry.token.then(
      () => (entry.until = Date.now() + KEPT_MS),
      () => (entry.until = 0),
    );
    return entry.token;
  }

  dispose(): void {
    this.changes.dispose();
  }

  private async ask({ cloud, scope, tenant }: TokenRequest): Promise<string> {
    const provider = chooseProvider(cloud);
    const scopes = tenant ? [scope, `VSCODE_TENANT:${tenant}`] : [scope];
    const { prompting } = this;
    if (prompting === 'forAccount') this.prompting = 'ifNeeded';
    let problem = '';
    try {
      const session = await vscode.authentication.getSession(provider, scopes, {
        createIfNone: prompting !== 'declined',
        clearSessionPreference: prompting === 'forAccount',
      });
      if (session) return session.accessToken;
    } catch (error) {
      this.prompting = 'declined';
      const { message = String(error) } = error as Error;
      if (!/did not consent|cancel/i.test(message)) problem = ` (${message.split('\n')[0].replace(/\.$/, '')})`;
      // Puts the request into the Accounts menu.
      vscode.authentication.getSession(provider, scopes).then(undefined, () => undefined);
    }
    const account = tenant ? `an account of the tenant ${tenant}` : 'your Microsoft account';
    throw new Error(`You are not signed in${problem}. Sign in with ${account} in the Accounts menu.`);
  }
}

function chooseProvider(cloud: Cloud): string {
  const environment = ENVIRONMENTS[cloud];
  if (!environment) return 'microsoft';
  if (vscode.workspace.getConfiguration('microsoft-sovereign-cloud').get('environment') !== environment)
    throw new Error(`To sign in to this cloud, set microsoft-sovereign-cloud.environment to ${environment}.`);
  return 'microsoft-sovereign-cloud';
}
