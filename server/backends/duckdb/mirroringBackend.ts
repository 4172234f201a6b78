import { existsSync } from 'node:fs';
import type { Scope } from '../../../common/protocol/analysis';
import type { Catalog, Work } from '../../../common/protocol/catalog';
import { isStorageAddress } from '../../../common/storageAddress';
import { trimCopies } from '../../cache/downloads';
import type { StoreSettings } from '../../ingest/load';
import { type Discovery, discover } from '../../sources/discover';
import { StaleFailure } from '../backend';
import { LocalBackend } from './localBackend';

/** Copies of blobs, and any local files named beside them. */
export class MirroringBackend extends LocalBackend {
  private warnings: string[] = [];
  private copies = new Set<string>();

  constructor(
    private readonly scope: Scope,
    private readonly store: StoreSettings,
  ) {
    super((work) => this.find(work), store);
  }

  override async load(work: Work): Promise<Catalog> {
    const catalog = await super.load(work);
    catalog.warnings.push(...this.warnings);
    return catalog;
  }

  override async visitLines(...visit: Parameters<LocalBackend['visitLines']>): Promise<void> {
    const path = this.locate(visit[0])?.path ?? '';
    if (this.copies.has(path) && !existsSync(path))
      throw new StaleFailure('The downloaded copy has left the cache. Please try again.');
    await super.visitLines(...visit);
  }

  override async close(): Promise<void> {
    await super.close();
    trimCopies(this.store.cacheRoot, this.store.maxCacheBytes, new Set());
  }

  private async find(work: Work): Promise<Discovery> {
    const { paths, azure = {} } = this.scope;
    const { cacheRoot } = this.store;
    const local = await discover(
      paths.filter((path) => !isStorageAddress(path)),
      cacheRoot,
      work,
    );
    const { mirrorBlobs } = await import('../../sources/azure/mirror');
    const { candidates, leftOut, warnings } = await mirrorBlobs(paths.filter(isStorageAddress), azure, cacheRoot, work);
    this.warnings = warnings;
    this.copies = new Set(candidates.map(({ path }) => path));
    return {
      ...local,
      candidates: [...local.candidates, ...candidates],
      leftOut: [...local.leftOut, ...leftOut],
      repeat: () => this.find(work),
    };
  }
}
