import { setMaxListeners } from 'node:events';
import { LIMITS } from '../../../common/limits';
import type { Scope } from '../../../common/protocol/analysis';
import type { LeftOut, Work } from '../../../common/protocol/catalog';
import { parseStorageAddress } from '../../../common/storageAddress';
import { counted, formatBytes } from '../../../common/units';
import { makePrivateFolder } from '../../cache/cacheFolder';
import { copyPath, downloadFolder, readCopy } from '../../cache/downloads';
import type { Candidate } from '../discover';
import { isNamedLikeConfiguration, isWorthFetching } from '../fileNames';
import { Container } from './container';
import { bytesKept, download } from './download';
import { readErrorCode, storageFailure } from './failures';
import { type ListedBlob, listBlobs } from './listing';
import { mayHoldPeriod } from './period';

/** Local copies of the blobs under some addresses. */
export interface Mirror {
  candidates: Candidate[];
  leftOut: LeftOut[];
  warnings: string[];
}

const MAX_PARALLEL_DOWNLOADS = 8;
function whyNotFetched(blob: ListedBlob, named: boolean): string | undefined {
  if (blob.isArchived) return 'it is in the archive tier; rehydrate it first';
  // In a URL, these segments would lead to a different blob.
  if (/(^|\/)\.\.?(\/|$)/.test(blob.name)) return 'a name with . or .. as a folder cannot be downloaded';
  if (isNamedLikeConfiguration(blob.name) && (blob.size > LIMITS.xmlBytes || /\.(gz|zip)$/i.test(blob.name)))
    return 'it can hold passwords, and they cannot be removed from so large or compressed a file before it is cached';
  return named || isWorthFetching(blob.name)
    ? undefined
    : 'its name does not look like the name of a log; to read it anyway, give its full address';
}

/** Lists the addresses, and downloads what the cache lacks of the blobs that may have entries in the period. */
export async function mirrorBlobs(
  addresses: string[],
  access: NonNullable<Scope['azure']>,
  cacheRoot: string,
  work: Work,
): Promise<Mirror> {
  const mirror: Mirror = { candidates: [], leftOut: [], warnings: [] };
  const seen = new Set<string>();
  const lacking: Lacking[] = [];
  let outside = 0;
  for (const address of addresses.map(parseStorageAddress)) {
    const container = new Container(address, access);
    await container.signIn(work);
    const blobs = await listBlobs(container, work).catch((error: unknown) => {
      work.signal?.throwIfAborted();
      throw storageFailure(error, container);
    });
    if (blobs.length === 0) mirror.leftOut.push({ file: address.shown, reason: 'it contains no blobs' });
    const outsideBefore = outside;
    for (const blob of blobs) {
      const path = copyPath(cacheRoot, `${container.url}/${blob.name}`);
      if (seen.has(path)) continue;
      seen.add(path);
      const file = { path, name: `${address.base}/${blob.name}`, named: blob.name === address.prefix };
      const reason = whyNotFetched(blob, file.named);
      if (!mayHoldPeriod(blob, access)) outside++;
      else if (reason) mirror.leftOut.push({ file: file.name, reason });
      else {
        const copy = readCopy(path);
        if (copy?.receipt.etag === blob.etag && (copy.stats.size === blob.size || isNamedLikeConfiguration(blob.name)))
          mirror.candidates.push({ ...file, stats: copy.stats });
        else lacking.push({ blob, file, bytes: blob.size - bytesKept(blob, copy) });
      }
    }
    if (blobs.length > 0 && outside - outsideBefore === blobs.length)
      mirror.leftOut.push({ file: address.shown, reason: 'all its blobs lie outside the period' });
  }
  if (outside > 0)
    mirror.warnings.push(`Not downloaded: ${counted(outside, 'blob')} outside the period ${describePeriod(access)}.`);
  if (lacking.length > 0) await downloadAll(lacking, mirror, cacheRoot, work);
  mirror.candidates.sort((a, b) => (a.name < b.name ? -1 : 1));
  mirror.leftOut.sort((a, b) => (a.file < b.file ? -1 : 1));
  return mirror;
}

function describePeriod({ from, to }: { from?: string; to?: string }): string {
  const shown = (time: string): string => time.slice(0, 16).replace('T', ' ');
  return `${[from && `from ${shown(from)}`, to && `up to ${shown(to)}`].filter(Boolean).join(' ')} UTC`;
}

interface Lacking {
  blob: ListedBlob;
  file: Omit<Candidate, 'stats'>;
  bytes: number;
}

/** The load fails if any blob cannot be fetched, because figures without it would look complete and be wrong. */
async function downloadAll(lacking: Lacking[], mirror: Mirror, cacheRoot: string, work: Work): Promise<void> {
  makePrivateFolder(downloadFolder(cacheRoot));
  const failed = new AbortController();
  const signal = AbortSignal.any([failed.signal, ...(work.signal ? [work.signal] : [])]);
  setMaxListeners(MAX_PARALLEL_DOWNLOADS + 1, signal);
  const total = lacking.reduce((sum, { bytes }) => sum + bytes, 0);
  let [done, shownAt] = [0, 0];
  const onBytes = (count: number): void => {
    done = Math.min(total, done + count);
    if (Date.now() - shownAt < 100) return;
    shownAt = Date.now();
    work.progress?.({
      message: `Downloading ${counted(lacking.length, 'blob')}: ${formatBytes(done)} of ${formatBytes(total)}`,
      fraction: done / total,
    });
  };
  const queue = lacking.values();
  const fetchInTurn = async (): Promise<void> => {
    for (const { blob, file } of queue) {
      if (signal.aborted) return;
      try {
        const stats = await download(blob, file.path, { cacheRoot, signal, onBytes });
        mirror.candidates.push({ ...file, stats });
      } catch (error) {
        if (readErrorCode(error) === 'BlobNotFound')
          mirror.leftOut.push({ file: file.name, reason: 'it was deleted a moment ago' });
        else failed.abort(storageFailure(error, blob.container));
      }
    }
  };
  await Promise.all(Array.from({ length: MAX_PARALLEL_DOWNLOADS }, fetchInTurn));
  work.signal?.throwIfAborted();
  failed.signal.throwIfAborted();
}
