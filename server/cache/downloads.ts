import { createHash, randomBytes } from 'node:crypto';
import { type Stats, readFileSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DAY_MS } from '../../common/time';
import { TOUCH_AFTER_MS, UNUSED_FOR_MS, fileAgeMs, namesIn, ownerIsGone, storeFolder, tryRemove } from './cacheFolder';

/** Records which version of a blob was downloaded. It is written last, and is valid while the copy is unchanged. */
export interface Receipt {
  etag: string;
  appendedSince?: number;
  stamp: string;
}

const RECEIPT = '.receipt';
const DRAFT = '.draft';

export const downloadFolder = (cacheRoot: string): string => join(cacheRoot, 'downloads-v1');

/** The name is a hash, so that a blob's name cannot affect the path. The extension shows if it is compressed. */
export function copyPath(cacheRoot: string, blobUrl: string): string {
  const ending = /\.(gz|zip)$/.exec(blobUrl)?.[0] ?? '';
  return join(downloadFolder(cacheRoot), createHash('sha256').update(blobUrl).digest('hex').slice(0, 40) + ending);
}

export function draftPath(cacheRoot: string): string {
  return join(downloadFolder(cacheRoot), `${process.pid}-${randomBytes(6).toString('hex')}${DRAFT}`);
}

/** This leaves out the change time, because renaming the draft alters that. */
export const stampOfCopy = ({ size, mtimeMs, ino }: Stats): string => `${size} ${mtimeMs} ${ino}`;

/** Returns undefined unless the copy is complete. It also marks the copy as recently used. */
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

/** Fits the downloads into the room that the segments leave. Those in use stay, and then the most recently used. */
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
