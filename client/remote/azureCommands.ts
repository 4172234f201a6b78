import * as vscode from 'vscode';
import { findAudience } from '../../common/entra';
import { ADDRESS_EXAMPLES, type StorageAddress, checkedSecret, parseStorageAddress } from '../../common/storageAddress';
import { DAY_MS, parseDate } from '../../common/time';
import { type AzureSource, type AzureSources, type DownloadPeriod, describePeriod, toScope } from './azureSources';
import type { Panel } from '../panel/panel';
import { command, withProgress, withoutLinks } from '../progress';
import type { Server } from '../server';
import { ask } from './ask';

const title = 'Add Azure Storage Source';

export function azureCommands(server: Server, sources: AzureSources, panel: Panel): vscode.Disposable[] {
  function open(address: string): void {
    server.account.mayAsk();
    panel.show({ target: { kind: 'azure', address }, view: 'overview' });
  }

  async function add(): Promise<void> {
    const address = await ask({ title, prompt: `The container or folder: ${ADDRESS_EXAMPLES}` }, parseStorageAddress);
    const { secret, entra } = await askAccess(address);
    const source: AzureSource = { address: address.shown, entra, ...(await askPeriod()) };
    if (entra) server.account.mayAsk({ chooseAccount: true });
    // Try the source before saving it, so that a mistyped secret does not replace one that works.
    await withProgress('IIS Log', (options) => server.call('load', toScope(source, secret), {}, options));
    await sources.add(source, secret);
    open(source.address);
  }

  async function pick(placeHolder: string): Promise<string> {
    const items = sources.list().map((source) => ({ label: source.address, description: describePeriod(source) }));
    return (await chosen(items, { placeHolder })).label;
  }

  async function remove(): Promise<void> {
    if (sources.list().length === 0) throw new Error('There is no Azure Storage source to remove.');
    const address = await pick('Pick the source to remove');
    const hadSecret = await sources.remove(address);
    void vscode.window.showInformationMessage(
      withoutLinks(
        `IIS Log: Removed ${address}${hadSecret ? ' and its secret' : ''}. To delete the downloaded copies, run IIS Log: Clear Cache.`,
      ),
    );
  }

  return [
    command('addAzureSource', add),
    command('openAzureSource', async (address?: unknown) => {
      if (typeof address === 'string') open(address);
      else if (sources.list().length > 0) open(await pick('Pick a source'));
      else await add();
    }),
    command('removeAzureSource', remove),
  ];
}

async function chosen<Item extends vscode.QuickPickItem>(
  items: Item[],
  options: vscode.QuickPickOptions,
): Promise<Item> {
  const item = await vscode.window.showQuickPick(items, { ...options, ignoreFocusOut: true });
  if (!item) throw new vscode.CancellationError();
  return item;
}

const SIGN_IN_METHODS = [
  {
    way: 'entra',
    label: 'Sign in with Microsoft Entra',
    detail: 'Your Microsoft account in VS Code. It needs the role Storage Blob Data Reader.',
  },
  { way: 'secret', label: 'SAS token or connection string', detail: "Kept in VS Code's secret storage." },
  { way: 'public', label: 'No sign-in', detail: 'For a public container or blob.' },
] as const;

async function askAccess({ sas, endpoint, account }: StorageAddress): Promise<{ secret?: string; entra?: true }> {
  if (sas) return { secret: sas };
  // No token may go to an emulator or a custom domain.
  const offered = SIGN_IN_METHODS.filter(({ way }) => way !== 'entra' || findAudience(endpoint));
  const { way } = await chosen(offered, { title, placeHolder: `How to sign in to the storage account ${account}` });
  if (way === 'entra') return { entra: true };
  if (way === 'public') return {};
  const prompt = 'A SAS token that can read and list, or a connection string';
  return { secret: await ask({ title, prompt, password: true }, checkedSecret) };
}

async function askPeriod(): Promise<DownloadPeriod> {
  const ready: DownloadPeriod[] = [{ lastDays: 7 }, { lastDays: 1 }, { lastDays: 30 }, {}];
  const items = ready.map((period) => ({ label: describePeriod(period), period }));
  const { period } = await chosen<vscode.QuickPickItem & { period?: DownloadPeriod }>(
    [...items, { label: 'Between two dates' }],
    { title, placeHolder: 'Which logs to download' },
  );
  return period ?? ask({ title, prompt: 'The first and the last day (UTC), such as 2024-03-01 2024-03-07' }, parseDays);
}

function parseDays(text: string): DownloadPeriod {
  const days = (text.match(/\d{4}-\d\d?-\d\d?/g) ?? []).map((day) => parseDate(day, false));
  const [first, last = first] = days;
  if (days.length > 2 || !(first <= last))
    throw new Error('Type two dates, the earlier one first, such as 2024-03-01 2024-03-07.');
  return { from: new Date(first).toISOString(), to: new Date(last + DAY_MS).toISOString() };
}
