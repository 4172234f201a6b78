import type { Readable } from 'node:stream';
import { promisify } from 'node:util';
import yauzl, { type Entry, type Options, type ZipFile } from 'yauzl';
import { Failure } from '../../common/failure';
import { LIMITS } from '../../common/limits';
import { crc32 } from '../formats/crc32';
import { gunzipMembers } from './gzip';

/** Each call starts the stream of bytes again from its beginning. */
export type Bytes = () => AsyncIterable<Buffer>;

/** An error that concerns a whole archive, even if it occurs while one member is read. */
export class ArchiveFailure extends Failure {}

/** How much one archive may unpack to, with all that is packed inside it. */
export class ExpansionBudget {
  private left: number;

  constructor(packedSize: number) {
    this.left = Math.max(LIMITS.archiveBytes, packedSize * LIMITS.archiveRatio);
  }

  spend(bytes: number): void {
    if ((this.left -= bytes) >= 0) return;
    throw new ArchiveFailure(
      `it unpacks to more than ${LIMITS.archiveRatio} times its size; unpack it yourself if that is right`,
    );
  }
}

export interface ZipMember {
  name: string;
  bytes: Bytes;
}

export const isGzip = (head: Buffer): boolean => head[0] === 0x1f && head[1] === 0x8b;
export const isZip = (head: Buffer): boolean => head.toString('latin1', 0, 4) === 'PK\x03\x04';
export const isTar = (head: Buffer): boolean => head.toString('latin1', 257, 262) === 'ustar';

export function gunzipped(packed: Bytes, budget: ExpansionBudget): Bytes {
  // Bytes that are read again count only once against the budget.
  let paid = 0;
  return async function* () {
    let total = 0;
    for await (const chunk of namingCorruption(gunzipMembers(packed()), 'gzip')) {
      total += chunk.length;
      budget.spend(Math.max(0, total - paid));
      paid = Math.max(paid, total);
      yield chunk;
    }
  };
}

async function* namingCorruption(unpacked: AsyncIterable<Buffer>, kind: string): AsyncGenerator<Buffer> {
  try {
    yield* unpacked;
  } catch (error) {
    throw corrupt(kind, error);
  }
}

function corrupt(kind: string, error: unknown): unknown {
  if (error instanceof Failure || (error as NodeJS.ErrnoException).syscall) return error;
  return new Failure(`corrupt ${kind} data (${(error as Error).message})`);
}

/** The files in a zip archive. Nothing is unpacked to disk, so their names are only names. */
export async function* zipMembers(path: string, budget: ExpansionBudget): AsyncGenerator<ZipMember> {
  const options = { lazyEntries: true, autoClose: false, decodeStrings: false };
  const zip = await promisify<string, Options, ZipFile>(yauzl.open)(path, options).catch((error: unknown) => {
    throw corrupt('zip', error);
  });
  try {
    if (zip.entryCount > LIMITS.archiveMembers) throw new Failure(`it holds more than ${LIMITS.archiveMembers} files`);
    const entries = await new Promise<Entry[]>((resolve, reject) => {
      const found: Entry[] = [];
      zip.on('entry', (entry: Entry) => (found.push(entry), zip.readEntry()));
      zip.on('end', () => resolve(found)).on('error', (error) => reject(corrupt('zip', error) as Error));
      zip.readEntry();
    });
    // Stated sizes can be trusted: the library fails a member that outgrows its own.
    budget.spend(entries.reduce((sum, entry) => sum + entry.uncompressedSize, 0));
    const names = new Set<string>();
    for (const entry of entries) {
      const stated = yauzl.getFileNameLowLevel(
        entry.generalPurposeBitFlag,
        entry.fileNameRaw,
        entry.extraFields,
        false,
      );
      if (stated.endsWith('/') || stated.startsWith('__MACOSX/')) continue;
      let name = stated;
      for (let copy = 2; names.has(name); copy++) name = `${stated} (${copy})`;
      names.add(name);
      yield { name, bytes: () => namingCorruption(memberBytes(zip, entry), 'zip') };
    }
  } finally {
    zip.close();
  }
}

async function* memberBytes(zip: ZipFile, entry: Entry): AsyncGenerator<Buffer> {
  if (entry.isEncrypted()) throw new Failure('it is encrypted');
  if (entry.compressionMethod !== 0 && entry.compressionMethod !== 8) {
    throw new Failure(`zip compression method ${entry.compressionMethod} is not read; unpack the archive first`);
  }
  const stream = await promisify<Entry, Readable>(zip.openReadStream.bind(zip))(entry);
  let checksum = 0;
  for await (const chunk of stream as AsyncIterable<Buffer>) {
    checksum = crc32(chunk, checksum);
    yield chunk;
  }
  if (checksum !== entry.crc32) throw new Error('wrong checksum');
}
