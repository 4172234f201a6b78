import { createHash, randomBytes } from 'node:crypto';
import { type Stats, readFileSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DAY_MS } from '../../common/time';
import { fileAgeMs, namesIn, ownerIsGone, storeFolder, tryRemove } from './cacheFolder';

/** What a copy is a copy of. It is written last, and holds only while the copy is as it was then. */
export interface Receipt {
  etag: string;
  appendedSince?: number;
  stamp: string;
}

const RECEIPT = '.receipt';
const DRAFT = '.draft';
const UNUSED_FOR_MS = 30 * DAY_MS;
const TOUCH_AFTER_MS = 600_000;

export const downloadFolder = (cacheRoot: string): string => join(cacheRoot, 'downloads-v1');

/** Named by a hash, so that no blob's name has a say in where it goes. The ending tells the readers what it costs. */
export function copyPath(cacheRoot: string, blobUrl: string): string {
  const ending = /\.(gz|zip)$/.exec(blobUrl)?.[0] ?? '';
  return join(downloadFolder(cacheRoot), createHash('sha256').update(blobUrl).digest('hex').slice(0, 40) + ending);
}

export function draftPath(cacheRoot: string): string {
  return join(downloadFolder(cacheRoot), `${process.pid}-${randomBytes(6).toString('hex')}${DRAFT}`);
}

/** Without the time of the last rename, which a draft goes through. */
export const stampOfCopy = ({ size, mtimeMs, ino }: Stats): string => `${size} ${mtimeMs} ${ino}`;

/** Undefined unless the copy is whole. Counts as a use of it. */
export function readCopy(path: string): { receipt: Receipt; stats: Stats } | undefined {
  try {
    const receipt = JSON.parse(readFileSync(path + RECEIPT, 'utf8')) as Receipt;
    const stats = statSync(path);
    if (fileAgeMs(path + RECEIPT) > TOUCH_AFTER_MS) utimesSync(path + RECEIPT, new Date(), new Date());
    return receipt.stamp === stampOfCopy(stats) ? { receipt, stats } : undefined;
  } catch {
    return undefined;
  }
}

export function writeReceipt(path: string, receipt: Receipt): void {
  writeFileSync(path + RECEIPT, JSON.stringify(receipt), { mode: 0o600 });
}

/** Leaves the copies the room under the cap that the rows do not need. Those in use stay; then the latest used. */
export function trimCopies(cacheRoot: string, maxCacheBytes: number, inUse: ReadonlySet<string>): void {
  const pathsIn = (folder: string): string[] => namesIn(folder).map((name) => join(folder, name));
  const sizeOf = (path: string): number => statSync(path, { throwIfNoEntry: false })?.size ?? 0;
  const folder = downloadFolder(cacheRoot);
  const copies = new Set<string>();
  for (const name of namesIn(folder)) {
    const path = join(folder, name);
    if (!name.endsWith(DRAFT)) copies.add(path.endsWith(RECEIPT) ? path.slice(0, -RECEIPT.length) : path);
    else if (ownerIsGone(name) || fileAgeMs(path) > DAY_MS) tryRemove(path);
  }
  if (copies.size === 0) return;
  let room = pathsIn(storeFolder(cacheRoot)).reduce((left, path) => left - sizeOf(path), maxCacheBytes);
  const aged = [...copies].map((path) => ({ path, age: inUse.has(path) ? -Infinity : fileAgeMs(path + RECEIPT) }));
  for (const { path, age } of aged.sort((a, b) => a.age - b.age || 0)) {
    const bytes = sizeOf(path) + sizeOf(path + RECEIPT);
    if (inUse.has(path) || (bytes <= room && age < UNUSED_FOR_MS)) room -= bytes;
    else [path + RECEIPT, path].forEach(tryRemove);
  }
}
