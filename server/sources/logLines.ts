import { statSync } from 'node:fs';
import { Failure, describeError } from '../../common/failure';
import type { Position } from '../cache/records';
import { FORMATS } from '../formats';
import type { Detection } from '../formats/detect';
import { linesAsUtf8 } from '../formats/encoding';
import type { FoundLine } from '../formats/format';
import { lineEnd } from '../formats/lines';
import type { ReadOptions } from '../formats/options';
import type { LineParser } from '../formats/text/parser';
import { DiskFile } from './diskFile';
import { type LogStream, MEMBER_SEPARATOR, listMembers } from './logStream';

export type { FoundLine };

/** Where the log of a name in the `file` column is on disk. */
export interface LogLocation {
  name: string;
  path: string;
  /** Places from which reading can start, in order; none for a packed log. */
  positions: Position[];
}

/** The location of a local log that no load has seen. */
export function locateOnDisk(name: string): LogLocation {
  const exists = (path: string): boolean => statSync(path, { throwIfNoEntry: false })?.isFile() === true;
  let path = name;
  for (let cut = name.indexOf(MEMBER_SEPARATOR); cut >= 0; cut = name.indexOf(MEMBER_SEPARATOR, cut + 1)) {
    if (!exists(name.slice(0, cut))) continue;
    path = name.slice(0, cut);
    break;
  }
  return { name, path, positions: [] };
}

/** Opens one log, also inside an archive, for as long as `use` runs. */
export async function withLog<T>(
  { name, path }: LogLocation,
  options: ReadOptions,
  use: (stream: LogStream, detection: Detection) => Promise<T>,
): Promise<T> {
  let file: DiskFile;
  try {
    file = new DiskFile(path, statSync(path).size);
  } catch (error) {
    throw new Failure(`Cannot read ${name}: ${describeError(error)}`);
  }
  try {
    for await (const member of listMembers(file, '', options)) {
      if (member.name !== '' && !name.endsWith(member.name)) continue;
      const stream = await member.open();
      if (stream.detection) return await use(stream, stream.detection);
      if (stream.records)
        throw new Failure(`Cannot read ${name} by lines: it is an event log, a trace or a configuration`);
    }
    throw new Failure(`Cannot read ${name}: it is not a web log`);
  } finally {
    file.close();
  }
}

/** Calls `found` for each of `lines`, which must ascend. What it is given is valid only during the call. */
export async function visitLines(
  location: LogLocation,
  lines: AsyncIterable<number> | Iterable<number>,
  options: ReadOptions,
  found: (line: FoundLine) => void | Promise<void>,
): Promise<void> {
  await withLog(location, options, async (stream, detection) => {
    const begin: Position = { offset: 0, line: 0, state: detection.state };
    const format = FORMATS[detection.format];
    let blocks: ReturnType<ReturnType<LogStream['blocks']>[typeof Symbol.asyncIterator]> | undefined;
    let parser: LineParser | undefined;
    let [raw, text]: Buffer[] = [Buffer.alloc(0), Buffer.alloc(0)];
    let [line, rawAt, textAt] = [0, 0, 0];
    try {
      for await (const wanted of lines) {
        const nearest = location.positions.findLast((position) => position.line < wanted) ?? begin;
        if (!blocks || nearest.line > line) {
          await blocks?.return?.();
          blocks = stream.blocks(nearest.offset)[Symbol.asyncIterator]();
          parser = format.newParser?.(options, nearest.state);
          [line, rawAt] = [nearest.line, raw.length];
        }
        while (line < wanted) {
          if (rawAt >= raw.length) {
            const next = await blocks.next();
            if (next.done)
              throw new Failure(`${location.name} has no line ${wanted} any more: it changed since it was read`);
            raw = next.value.bytes;
            [text, rawAt, textAt] = [linesAsUtf8(raw, options.codePage), 0, 0];
          }
          const rawEnd = lineEnd(raw, rawAt);
          const textEnd = text === raw ? rawEnd : lineEnd(text, textAt);
          if (++line < wanted) parser?.skip(text, textAt, textEnd, line);
          else {
            parser?.parse(text, textAt, textEnd, line);
            let entryEnd = rawEnd;
            for (let below = parser?.row ? parser.linesBelow : 0; below > 0; below--)
              entryEnd = lineEnd(raw, entryEnd + 1);
            const entryBytes = entryEnd > rawEnd ? raw.subarray(rawAt, entryEnd) : undefined;
            await found({ line, bytes: raw.subarray(rawAt, rawEnd), entryBytes, format, parser });
          }
          [rawAt, textAt] = [rawEnd + 1, textEnd + 1];
        }
      }
    } finally {
      await blocks?.return?.();
    }
  });
}
