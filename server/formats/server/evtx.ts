import { runInNewContext } from 'node:vm';
import { parseEvtxFile } from 'winevtx';
import { crc32 } from '../crc32';
import type { ReadOptions } from '../options';
import type { FoundRecord, ReportDamage } from '../records';
import { dig, isObject } from '../telemetry/json';
import { WINDOWS_LEVELS, type WindowsEvent } from './events';

/** An .evtx file is a header followed by chunks, each of which can be read by itself. */
const HEADER_BYTES = 4096;
const CHUNK_BYTES = 65_536;

const HEADER = { chunkCount: 42 };
const CHUNK = { firstNumber: 8, lastNumber: 16, freeSpace: 48, recordsChecksum: 52, firstRecord: 512 };
const RECORD = { signature: 0x2a2a, minBytes: 28 };

/** A sound chunk takes a few milliseconds. A damaged count or size can keep the library busy for minutes. */
const MAX_UNVERIFIED_MS = 300;

export async function* findEvtxEvents(
  pieces: AsyncIterable<Buffer>,
  _options: ReadOptions,
  reportDamage: ReportDamage,
): AsyncGenerator<FoundRecord<WindowsEvent>> {
  // The library reads whole files, so it is given the header with one chunk at a time.
  const file = Buffer.alloc(HEADER_BYTES + CHUNK_BYTES);
  let [filled, chunks] = [0, 0];
  for await (const piece of pieces) {
    for (let at = 0; at < piece.length;) {
      const count = piece.copy(file, filled, at);
      [at, filled] = [at + count, filled + count];
      if (filled < file.length) continue;
      yield* readChunk(file, reportDamage);
      [filled, chunks] = [HEADER_BYTES, chunks + 1];
    }
  }
  if (filled !== HEADER_BYTES || chunks < file.readUInt16LE(HEADER.chunkCount)) reportDamage('cut');
  if (filled > HEADER_BYTES) yield* readChunk(file.fill(0, filled), () => undefined);
}

function readChunk(file: Buffer, reportDamage: ReportDamage): FoundRecord<WindowsEvent>[] {
  const chunk = file.subarray(HEADER_BYTES);
  if (chunk.toString('latin1', 0, 8) !== 'ElfChnk\0') {
    // Windows reserves chunks before it uses them.
    if (chunk.some((byte) => byte !== 0)) reportDamage('damaged');
    return [];
  }
  const end = Math.min(chunk.readUInt32LE(CHUNK.freeSpace), CHUNK_BYTES);
  const checksum = crc32(chunk.subarray(CHUNK.firstRecord, end));
  const stated = chunk.readUInt32LE(CHUNK.recordsChecksum);
  // Windows can be set to write no checksums, and then writes 0.
  if (stated !== checksum && stated !== 0) reportDamage('damaged');
  // The library trusts the sizes of records, so it is told of the whole ones only.
  const count = countWholeRecords(chunk, end);
  chunk.writeBigUInt64LE(1n, CHUNK.firstNumber);
  chunk.writeBigUInt64LE(BigInt(count), CHUNK.lastNumber);
  const found: FoundRecord<WindowsEvent>[] = [];
  const parse = (): void => {
    for (const { event } of parseEvtxFile(file)) {
      const content = parseEvent(event);
      if (content) found.push({ content, line: 0 });
    }
  };
  try {
    if (stated === checksum) parse();
    else runInNewContext('parse()', { parse }, { timeout: MAX_UNVERIFIED_MS });
  } catch {
    // The count below reports it.
  }
  if (found.length < count) reportDamage('damaged');
  return found;
}

/** A record starts with a signature and its size, and ends with its size again. */
function countWholeRecords(chunk: Buffer, end: number): number {
  let count = 0;
  for (let at = CHUNK.firstRecord; at + RECORD.minBytes <= end; count++) {
    const size = chunk.readUInt32LE(at + 4);
    const fits = chunk.readUInt32LE(at) === RECORD.signature && size >= RECORD.minBytes && at + size <= end;
    if (!fits || chunk.readUInt32LE(at + size - 4) !== size) break;
    at += size;
  }
  return count;
}

/** The library gives an element as an object, and one with only text as that text. */
function textOf(node: unknown): string {
  if (Array.isArray(node)) return node.map(textOf).join(', ');
  if (isObject(node)) return textOf(node.Value);
  return node === undefined || node === null ? '' : (node as string | number | boolean).toString();
}

function listValues(data: unknown): WindowsEvent['values'] {
  return Object.entries(isObject(data) ? data : {}).flatMap(([name, node]) => {
    if (name === 'Binary' || name === 'Name') return [];
    if (name !== 'Data') return { name, text: textOf(node) };
    return [node].flat().map((item) => ({ name: textOf(dig(item, 'Name')) || undefined, text: textOf(item) }));
  });
}

function parseEvent(record: unknown): WindowsEvent | undefined {
  const event = dig(record, 'Event');
  const system = dig(event, 'System');
  const provider = textOf(dig(system, 'Provider', 'Name'));
  const id = Number(textOf(dig(system, 'EventID')) || NaN);
  // The time comes as fractional seconds, which can be a few microseconds too low.
  const timestamp = Math.floor(Number(dig(system, 'TimeCreated', 'SystemTime')) * 1000 + 0.005);
  if (!provider || !Number.isSafeInteger(id) || Number.isNaN(new Date(timestamp).getTime())) return undefined;
  const userData = dig(event, 'UserData');
  return {
    timestamp,
    provider,
    id,
    level: WINDOWS_LEVELS[Number(dig(system, 'Level'))],
    computer: textOf(dig(system, 'Computer')),
    recordId: textOf(dig(system, 'EventRecordID')),
    values: listValues(isObject(userData) ? Object.values(userData)[0] : dig(event, 'EventData')),
  };
}
