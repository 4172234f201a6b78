import { Failure } from '../../common/failure';
import { printable } from '../../common/plainText';
import type { ResultSet } from '../../common/protocol/analysis';
import type { Progress } from '../../common/protocol/catalog';
import { StaleFailure } from '../backends/backend';
import { TEXT_FORMATS, type TextFormat } from '../output/formats';
import { shorten, wrap } from './wrap';

const PREFIX = 'iislog: ';
const CLEAR_LINE = '\r\x1b[K';
let progressShown = false;

function clearProgress(): void {
  if (progressShown) process.stderr.write(CLEAR_LINE);
  progressShown = false;
}

export function showProgress({ message }: Progress): void {
  if (!process.stderr.isTTY) return;
  process.stderr.write(CLEAR_LINE + shorten(printable(message), (process.stderr.columns || 80) - 1));
  progressShown = true;
}

/** Prints a message on standard error. It is one line, which only a terminal gets wrapped. */
export function warn(message: string): void {
  clearProgress();
  const { isTTY, columns } = process.stderr;
  const text = printable(message.trim().replace(/\s*\n\s*/g, ' '));
  const lines = isTTY ? wrap(text, PREFIX, (columns || 80) - 1) : [PREFIX + text];
  process.stderr.write(`${lines.join('\n')}\n`);
}

const remarks: string[] = [];

/** Queues a notice that is printed just before the rows. If the command fails first, only the error is printed. */
export function remark(message: string): void {
  remarks.push(message);
}

export function flushRemarks(): void {
  new Set(remarks.splice(0)).forEach((message) => warn(message));
}

export function dropRemarks(): void {
  remarks.length = 0;
}

export function print(sets: AsyncIterable<ResultSet> | ResultSet[], format: TextFormat): Promise<void> {
  return printText(TEXT_FORMATS[format](sets));
}

export async function printText(texts: AsyncIterable<string | Buffer> | string[]): Promise<void> {
  let started = false;
  let writing: Promise<void> | undefined;
  try {
    for await (const text of texts) {
      started = true;
      await writing;
      flushRemarks();
      clearProgress();
      // The next text is made while this one is written, so it must not overwrite this one's buffer.
      writing = new Promise<void>((resolve, reject) =>
        process.stdout.write(text, (error) => (error ? reject(error) : resolve())),
      );
      writing.catch(() => undefined);
    }
    await writing;
  } catch (error) {
    // The caller would run the query again, and print its first rows twice.
    throw started && error instanceof StaleFailure ? new Failure(error.message) : error;
  }
}
