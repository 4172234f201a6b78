import { linesAsUtf8 } from '../../formats/encoding';
import { lineEnd } from '../../formats/lines';
import type { ReadOptions } from '../../formats/options';

/** This is well below 50 MB, above which VS Code would not share the view with the extension. */
const BUDGET_CHARACTERS = 16 * 1024 * 1024;
const SHORT_CHARACTERS = 1000;

/** Turns lines of logs into lines of one view, in bounded memory. */
export class ShownLines {
  /** How many lines had to be cut. */
  shortened = 0;
  private characters = 0;

  constructor(private readonly options: ReadOptions) {}

  toLines(bytes: Buffer): string[] {
    const lines: string[] = [];
    for (let start = 0, end = 0; start <= bytes.length; start = end + 1)
      lines.push(this.toText(bytes.subarray(start, (end = lineEnd(bytes, start)))));
    return lines;
  }

  toText(bytes: Buffer): string {
    let utf8 = linesAsUtf8(bytes, this.options.codePage);
    const isTooLong = utf8.length > SHORT_CHARACTERS && this.characters + utf8.length > BUDGET_CHARACTERS;
    if (isTooLong) utf8 = utf8.subarray(0, SHORT_CHARACTERS);
    // A carriage return inside a line would start another in the editor, and shift every number below.
    const text = utf8
      .toString()
      .replace(/^\ufeff|\r$/g, '')
      .replaceAll('\r', '␍');
    this.characters += text.length;
    if (isTooLong) this.shortened++;
    return isTooLong ? `${text}…` : text;
  }
}
