import * as vscode from 'vscode';
import type { Scope } from '../../common/protocol/analysis';
import { DAY_MS } from '../../common/time';

/** Which blobs are downloaded: those of the last days, those between two times, or with neither, all. */
export interface DownloadPeriod {
  lastDays?: number;
  from?: string;
  to?: string;
}

export interface AzureSource extends DownloadPeriod {
  /** The address never includes a secret. */
  address: string;
  /** Set if the source is read with the Microsoft account of VS Code instead of a secret. */
  entra?: true;
}

/** This is user data. A change that an older release would misread needs a new version and a migration. */
interface StoredSources {
  version: number;
  sources: AzureSource[];
}

const VERSION = 1;
const LIST_KEY = 'azureSources';
const secretKey = (address: string): string => `azure:${address}`;

export function describePeriod({ lastDays, from, to }: DownloadPeriod): string {
  if (lastDays) return lastDays === 1 ? 'Since yesterday' : `The last ${lastDays} days`;
  if (!from || !to) return 'Everything';
  return `${from.slice(0, 10)} to ${new Date(Date.parse(to) - 1).toISOString().slice(0, 10)}`;
}

export function toScope({ address, entra, lastDays, from, to }: AzureSource, secret: string | undefined): Scope {
  // Start at midnight, so that the scope stays the same all day.
  if (lastDays) from = new Date((Math.floor(Date.now() / DAY_MS) - lastDays) * DAY_MS).toISOString();
  return { paths: [address], azure: { secret, entra, from, to } };
}

/** The storage sources that the user has added. Their secrets are in VS Code's secret storage. */
export class AzureSources {
  private readonly changes = new vscode.EventEmitter<void>();
  readonly onDidChange = this.changes.event;

  constructor(private readonly context: vscode.ExtensionContext) {}

  list(): AzureSource[] {
    const stored = this.context.globalState.get<StoredSources>(LIST_KEY);
    if (stored && stored.version > VERSION)
      throw new Error('A newer version of IIS Log saved the Azure Storage sources. Update the extension to use them.');
    return stored?.sources ?? [];
  }

  async scope(address: string): Promise<Scope> {
    const source = this.list().find((known) => known.address === address);
    if (!source) throw new Error(`${address} is no longer a source. Add it with IIS Log: Add Azure Storage Source.`);
    return toScope(source, await this.context.secrets.get(secretKey(address)));
  }

  /** Replaces a source of the same address. */
  async add(source: AzureSource, secret: string | undefined): Promise<void> {
    await this.replace(source.address, [source], secret);
  }

  /** Returns whether it had a secret. */
  async remove(address: string): Promise<boolean> {
    const secret = await this.context.secrets.get(secretKey(address));
    await this.replace(address, [], undefined);
    return secret !== undefined;
  }

  private async replace(address: string, added: AzureSource[], secret: string | undefined): Promise<void> {
    const { secrets, globalState } = this.context;
    const sources = [...added, ...this.list().filter((source) => source.address !== address)];
    await (secret ? secrets.store(secretKey(address), secret) : secrets.delete(secretKey(address)));
    await globalState.update(LIST_KEY, { version: VERSION, sources } satisfies StoredSources);
    this.changes.fire();
  }
}
