import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { DEFAULT_CODE_PAGE } from './options';

export type WideEncoding = 'utf-16le' | 'utf-16be' | 'utf-32le' | 'utf-32be';

/** Detects UTF-16 and UTF-32 by the byte-order mark, or else by the positions of the NULs in ASCII text. */
export function detectWideEncoding(head: Buffer): WideEncoding | undefined {
  if (head.length < 2) return undefined;
  if (head[0] === 0xff && head[1] === 0xfe) return head[2] === 0 && head[3] === 0 ? 'utf-32le' : 'utf-16le';
  if (head[0] === 0xfe && head[1] === 0xff) return 'utf-16be';
  if (head.length >= 4 && head.readUInt32BE(0) === 0xfeff) return 'utf-32be';
  const pairs = Math.min(head.length >> 1, 128);
  let [little, big] = [0, 0];
  for (let at = 0; at < pairs * 2; at += 2) {
    if (head[at] !== 0 && head[at + 1] === 0) little++;
    if (head[at] === 0 && head[at + 1] !== 0) big++;
  }
  if (little > pairs * 0.8) return 'utf-16le';
  return big > pairs * 0.8 ? 'utf-16be' : undefined;
}

/** Returns a function that converts consecutive buffers to UTF-8. Call it without a buffer at the end. */
export function wideToUtf8(encoding: WideEncoding): (chunk?: Buffer) => Buffer {
  const decoder = iconv.getDecoder(encoding);
  const encoder = iconv.getEncoder('utf8');
  return (chunk) => encoder.write((chunk ? decoder.write(chunk) : decoder.end()) ?? '');
}

export function isCodePage(name: string): boolean {
  return iconv.encodingExists(name);
}

/** Returns `lines` itself when it is UTF-8, else a copy with the other lines decoded from the code page. */
export function linesAsUtf8(lines: Buffer, codePage = DEFAULT_CODE_PAGE): Buffer {
  if (isUtf8(lines)) return lines;
  const parts: Buffer[] = [];
  for (let start = 0; start < lines.length;) {
    const end = lines.indexOf(0x0a, start) + 1 || lines.length;
    const line = lines.subarray(start, end);
    const hasFeed = line[line.length - 1] === 0x0a;
    // The line feed is kept apart: a double-byte code page could swallow it.
    if (isUtf8(line)) parts.push(line);
    else parts.push(Buffer.from(iconv.decode(hasFeed ? line.subarray(0, -1) : line, codePage) + (hasFeed ? '\n' : '')));
    start = end;
  }
  return Buffer.concat(parts);
}
