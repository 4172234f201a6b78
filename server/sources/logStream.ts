import { Failure } from '../../common/failure';
import { LIMITS } from '../../common/limits';
import { FORMATS } from '../formats';
import { type Detection, detect } from '../formats/detect';
import { linesAsUtf8, detectWideEncoding, wideToUtf8 } from '../formats/encoding';
import type { Format } from '../formats/format';
import { type Block, LF, PADDING, readPaddedHead, wholeLines } from '../formats/lines';
import type { ReadOptions } from '../formats/options';
import { type RecordFormatId, detectRecordFormat } from '../formats/server/detect';
import { whyUnread } from '../formats/unread';
import { type Bytes, ExpansionBudget, gunzipped, isGzip, isTar, isZip, zipMembers } from './archives';
import type { DiskFile } from './diskFile';

/** Stands between an archive's name and that of a file in it. */
export const MEMBER_SEPARATOR = '!/';

const CR = 0x0d;

/** The lines of one log, whatever it is packed or encoded in. Lines in a legacy code page are left as they are. */
export interface LogStream {
  /** Undefined when the content is not a log of lines. */
  detection: Detection | undefined;
  /** Set when the content is a file of records. It has no `detection`, so it is never paged, quoted or exported. */
  records?: { format: RecordFormatId; bytes: Bytes };
  /** Explains why the content is not read, if it looks like a log. */
  whyUnread(): string | undefined;
  /** Whether offsets are those of the file on disk. If not, `blocks` always gives everything. */
  seekable: boolean;
  /** With `inPieces`, a long line of JSON comes in several blocks. */
  blocks(start?: number, end?: number, inPieces?: boolean): AsyncIterable<Block>;
  unpacked: Unpacked;
}

/** A log's own bytes: out of any archive, and in their own encoding. */
export interface Unpacked {
  packed: boolean;
  head: Buffer;
  /** For a compressed log, this is known only after it was read to its end. */
  length: number;
  /** A compressed log ignores the range, and returns all its bytes. */
  chunks(start?: number, end?: number): AsyncIterable<Buffer>;
}

export interface FileMember {
  name: string;
  open(): Promise<LogStream>;
}

/** The file itself, or each file in it when it is a zip archive. A member can be opened until the next is asked for. */
export async function* listMembers(file: DiskFile, name: string, options: ReadOptions): AsyncGenerator<FileMember> {
  const head = file.read(0, LIMITS.sniffBytes);
  const budget = new ExpansionBudget(file.size);
  if (!isZip(head)) {
    yield { name, open: () => openStream(file.path, () => file.chunks(), head, budget, options, file) };
    return;
  }
  for await (const member of zipMembers(file.path, budget)) {
    const open = async (): Promise<LogStream> =>
      openStream(member.name, member.bytes, await readHead(member.bytes), budget, options);
    yield { name: name + MEMBER_SEPARATOR + member.name, open };
  }
}

async function openStream(
  name: string,
  raw: Bytes,
  head: Buffer,
  budget: ExpansionBudget,
  options: ReadOptions,
  file?: DiskFile,
): Promise<LogStream> {
  let bytes = raw;
  const unwrap = async (inner: Bytes): Promise<void> => {
    bytes = inner;
    head = await readHead(inner);
  };
  if (isGzip(head)) await unwrap(gunzipped(bytes, budget));
  if (isTar(head)) throw new Failure('tar archives are not read; unpack it first');
  if (isGzip(head) || isZip(head)) throw new Failure('an archive inside an archive is not read; unpack it first');
  const unpacked = file && bytes === raw ? plain(file, head) : measured(bytes, head);
  if (unpacked.packed) bytes = unpacked.chunks;
  const encoding = detectWideEncoding(head);
  if (encoding) await unwrap(converted(bytes, () => wideToUtf8(encoding)));
  const recordFormat = detectRecordFormat(head);
  if (recordFormat) {
    const records = { format: recordFormat, bytes };
    return { detection: undefined, records, whyUnread: () => undefined, seekable: false, unpacked, async *blocks() {} };
  }
  if (head.length >= LIMITS.sniffBytes && head.includes(PADDING)) head = await readPaddedHead(bytes());
  if (!head.includes(LF) && head.subarray(0, -1).includes(CR))
    await unwrap(converted(bytes, () => carriageReturnsToFeeds));

  const seekable = file !== undefined && bytes === raw;
  const tail = seekable && file.size > head.length ? file.read(file.size - 4096, 4096) : undefined;
  // A character cut in two at the end of the sample must not make it look like another code page.
  const sample = head.length < LIMITS.sniffBytes ? head : head.subarray(0, head.lastIndexOf(LF) + 1 || head.length);
  const text = linesAsUtf8(sample, options.codePage);
  const detection = detect(text, options, tail, name);
  const format: Format | undefined = detection && FORMATS[detection.format];
  return {
    detection,
    whyUnread: () => whyUnread(text, options),
    seekable,
    unpacked,
    blocks(start = 0, end, inPieces = false) {
      const blocks = wholeLines(
        seekable ? file.chunks(start, end) : bytes(),
        seekable ? start : 0,
        format?.lineBytes,
        inPieces && format?.exportsAs === 'json',
      );
      return format?.regroup?.(blocks) ?? blocks;
    },
  };
}

function plain(file: DiskFile, head: Buffer): Unpacked {
  return { packed: false, head, length: file.size, chunks: (start, end) => file.chunks(start, end) };
}

function measured(bytes: Bytes, head: Buffer): Unpacked {
  const unpacked = { packed: true, head, length: 0, chunks };
  async function* chunks(): AsyncGenerator<Buffer> {
    let length = 0;
    for await (const chunk of bytes()) {
      length += chunk.length;
      yield chunk;
    }
    unpacked.length = length;
  }
  return unpacked;
}

async function readHead(bytes: Bytes): Promise<Buffer> {
  let head = Buffer.alloc(0);
  for await (const chunk of bytes()) {
    head = Buffer.concat([head, chunk.subarray(0, LIMITS.sniffBytes - head.length)]);
    if (head.length === LIMITS.sniffBytes) break;
  }
  return head;
}

function converted(bytes: Bytes, newConverter: () => (chunk?: Buffer) => Buffer): Bytes {
  return async function* () {
    const convert = newConverter();
    for await (const chunk of bytes()) yield convert(chunk);
    yield convert();
  };
}

function carriageReturnsToFeeds(chunk?: Buffer): Buffer {
  return Buffer.from((chunk ?? Buffer.alloc(0)).map((byte) => (byte === CR ? LF : byte)));
}
