import { createHash } from 'node:crypto';
import { Failure } from '../../../common/failure';
import type { FileRecord, LogBytes, LogRecord } from '../../cache/records';
import type { ReadOptions } from '../../formats/options';
import type { Candidate } from '../../sources/discover';
import { DiskFile } from '../../sources/diskFile';
import { startsAsBefore } from '../../sources/fileVersion';
import { type Unpacked, listMembers } from '../../sources/logStream';
import { REASONS } from '../../sources/reasons';

/** The hash restarts from its own digest after this many bytes, so at most this much is read again after an append. */
const LINK_BYTES = 4 * 1024 * 1024;

/** Hashes prefixes of the logs in one file. `wanted` has the lengths of the prefixes for each log. */
export async function addDigests(
  { path, name }: Candidate,
  record: FileRecord,
  wanted: Map<LogRecord, Set<number>>,
  options: ReadOptions,
  onBytes: (count: number) => void,
): Promise<void> {
  const logs = new Map(record.logs.map((log) => [log.name, log]));
  const made = new Map<LogBytes, LogBytes['digests']>();
  const file = new DiskFile(path, record.size);
  try {
    for await (const member of listMembers(file, name, options)) {
      const log = logs.get(member.name);
      const lengths = log && wanted.get(log);
      if (lengths) made.set(log.bytes, await hashPrefixes((await member.open()).unpacked, log.bytes, lengths, onBytes));
    }
    if (!startsAsBefore(record, file)) throw new Failure(REASONS.changed);
  } finally {
    file.close();
  }
  for (const [bytes, digests] of made) bytes.digests = digests;
}

async function hashPrefixes(
  unpacked: Unpacked,
  known: LogBytes,
  lengths: Set<number>,
  onBytes: (count: number) => void,
): Promise<LogBytes['digests']> {
  const isNeeded = (length: number): boolean => lengths.has(length) || length % LINK_BYTES === 0;
  const digests = Object.fromEntries(Object.entries(known.digests).filter(([length]) => isNeeded(Number(length))));
  const missing = [...lengths].filter((length) => !digests[length]).sort((a, b) => a - b);
  let at = 0;
  while (!unpacked.packed && at + LINK_BYTES < missing[0] && digests[at + LINK_BYTES]) at += LINK_BYTES;

  let hash = createHash('sha1').update(digests[at] ?? '');
  for await (let chunk of unpacked.chunks(at, missing.at(-1))) {
    onBytes(chunk.length);
    while (chunk.length > 0 && missing.length > 0) {
      const stop = Math.min(missing[0], at - (at % LINK_BYTES) + LINK_BYTES);
      const piece = chunk.subarray(0, stop - at);
      hash.update(piece);
      [chunk, at] = [chunk.subarray(piece.length), at + piece.length];
      if (at < stop) break;
      digests[at] = hash.copy().digest('base64');
      if (at === missing[0]) missing.shift();
      if (at % LINK_BYTES === 0) hash = createHash('sha1').update(digests[at]);
    }
    if (missing.length === 0) break;
  }
  return digests;
}
