import crc32 from 'crc-32';
import { COMPUTER, type ServerEvent, WINDOWS_LEVELS } from './serverEvents';

/** Writes a small .evtx file. Unlike Windows, it gives each record a template of its own. */

const [HEADER_BYTES, CHUNK_BYTES, FIRST_RECORD] = [4096, 65_536, 512];
const TYPES = { string: 0x01, uint8: 0x04, uint16: 0x06, uint64: 0x0a, filetime: 0x11, strings: 0x81 };

type Value = [type: number, bytes: Buffer];
/** Text is part of the template, and a `Value` is substituted into it. */
type Content = string | Value;
interface Element {
  name: string;
  attribute?: [name: string, content: Content];
  content?: Content;
  children?: Element[];
}

function littleEndian(value: number | bigint, size: number): Buffer {
  const bytes = Buffer.alloc(8);
  bytes.writeBigUInt64LE(BigInt(value));
  return bytes.subarray(0, size);
}

const wide = (text: string): Buffer => Buffer.from(text, 'utf16le');
const toFiletime = ({ time }: ServerEvent): Buffer =>
  littleEndian((BigInt(new Date(time).getTime()) + 11_644_473_600_000n) * 10_000n, 8);
const checksum = (bytes: Buffer): number => crc32.buf(bytes) >>> 0;

function toElement(event: ServerEvent, number: number): Element {
  const system: Element[] = [
    { name: 'Provider', attribute: ['Name', event.provider] },
    { name: 'EventID', content: [TYPES.uint16, littleEndian(event.id, 2)] },
    { name: 'Level', content: [TYPES.uint8, littleEndian(WINDOWS_LEVELS[event.level], 1)] },
    { name: 'TimeCreated', attribute: ['SystemTime', [TYPES.filetime, toFiletime(event)]] },
    { name: 'EventRecordID', content: [TYPES.uint64, littleEndian(number, 8)] },
    { name: 'Computer', content: event.computer ?? COMPUTER },
  ];
  const data: Element[] = Array.isArray(event.data)
    ? [
        {
          name: 'Data',
          content: [TYPES.strings, wide(event.data.map((text) => `${text.replaceAll('\n', '\r\n')}\0`).join(''))],
        },
      ]
    : Object.entries(event.data).map(([name, text]) => ({
        name: 'Data',
        attribute: ['Name', name],
        content: [TYPES.string, wide(text)],
      }));
  return {
    name: 'Event',
    children: [
      { name: 'System', children: system },
      { name: 'EventData', children: data },
    ],
  };
}

/** A record in binary XML. It refers to its names by their offsets in the chunk, so it needs its own offset. */
function encodeRecord(event: ServerEvent, number: number, offset: number): Buffer {
  const bytes: number[] = [];
  const values: Value[] = [];
  const put = (...parts: (Buffer | number[])[]): void =>
    parts.forEach((part) => part.forEach((byte) => bytes.push(byte)));
  const putNextOffset = (): void => put(littleEndian(offset + bytes.length + 4, 4));
  const withSize = (write: () => void): void => {
    const at = bytes.length;
    put(Buffer.alloc(4));
    write();
    bytes.splice(at, 4, ...littleEndian(bytes.length - at - 4, 4));
  };
  const putName = (name: string): void => {
    putNextOffset();
    put(Buffer.alloc(6), littleEndian(name.length, 2), wide(`${name}\0`));
  };
  const putContent = (content: Content): void => {
    if (typeof content === 'string') put([0x05, TYPES.string], littleEndian(content.length, 2), wide(content));
    else put([0x0d], littleEndian(values.push(content) - 1, 2), [content[0]]);
  };
  const putElement = ({ name, attribute, content, children = [] }: Element): void => {
    put([attribute ? 0x41 : 0x01, 0xff, 0xff]);
    withSize(() => {
      putName(name);
      if (attribute) withSize(() => (put([0x06]), putName(attribute[0]), putContent(attribute[1])));
      put([0x02]);
      if (content !== undefined) putContent(content);
      children.forEach(putElement);
      put([0x04]);
    });
  };

  const fragment = [0x0f, 1, 1, 0];
  put([0x2a, 0x2a, 0, 0], Buffer.alloc(4), littleEndian(number, 8), toFiletime(event));
  put(fragment, [0x0c, 1], littleEndian(number, 4));
  putNextOffset();
  put(Buffer.alloc(4), littleEndian(number, 4), Buffer.alloc(12));
  withSize(() => (put(fragment), putElement(toElement(event, number)), put([0x00])));
  put(littleEndian(values.length, 4));
  for (const [type, value] of values) put(littleEndian(value.length, 2), [type, 0]);
  put(...values.map(([, value]) => value), [0x00]);
  const size = littleEndian(bytes.length + 4, 4);
  bytes.splice(4, 4, ...size);
  return Buffer.concat([Buffer.from(bytes), size]);
}

/** Fills a chunk with as many events as fit, from the one at `first`. */
function encodeChunk(events: ServerEvent[], first: number): { chunk: Buffer; next: number } {
  const chunk = Buffer.alloc(CHUNK_BYTES);
  let [next, last, end] = [first, FIRST_RECORD, FIRST_RECORD];
  for (; next < events.length; next++) {
    const record = encodeRecord(events[next], next + 1, end);
    if (end + record.length > CHUNK_BYTES) break;
    [last, end] = [end, end + record.copy(chunk, end)];
  }
  if (next === first) throw new Error('An event does not fit into a chunk.');
  const numbers = [first + 1, next, first + 1, next].map((number) => littleEndian(number, 8));
  const sizes = [128, last, end, checksum(chunk.subarray(FIRST_RECORD, end))].map((number) => littleEndian(number, 4));
  Buffer.concat([Buffer.from('ElfChnk\0'), ...numbers, ...sizes]).copy(chunk);
  chunk.writeUInt32LE(checksum(Buffer.concat([chunk.subarray(0, 120), chunk.subarray(128, FIRST_RECORD)])), 124);
  return { chunk, next };
}

export function evtxEventLog(events: ServerEvent[]): Buffer {
  const chunks: Buffer[] = [];
  for (let first = 0; first < events.length;) {
    const { chunk, next } = encodeChunk(events, first);
    chunks.push(chunk);
    first = next;
  }
  const header = Buffer.alloc(HEADER_BYTES);
  const numbers = [0, Math.max(0, chunks.length - 1), events.length + 1].map((number) => littleEndian(number, 8));
  const versionAndSizes = [1, 3, HEADER_BYTES, chunks.length].map((number) => littleEndian(number, 2));
  Buffer.concat([Buffer.from('ElfFile\0'), ...numbers, littleEndian(128, 4), ...versionAndSizes]).copy(header);
  header.writeUInt32LE(checksum(header.subarray(0, 120)), 124);
  return Buffer.concat([header, ...chunks]);
}
