import type { Clock } from '../../../common/clock';
import { wrap } from '../wrap';

const STYLES = { bold: [1, 22], dim: [2, 22], red: [31, 39], green: [32, 39], yellow: [33, 39], cyan: [36, 39] };
export type Style = keyof typeof STYLES;

/** Longer lines of prose are hard to read, however wide the terminal is. */
const MAX_TEXT_WIDTH = 110;
/** Two screens of 24 lines, less the headings and notes. */
const MAX_LINES = 42;

/** The terminal that a person reads a report in. */
export class Screen {
  /** The last column stays empty, because some consoles start a new line when it is filled. */
  readonly width: number;
  readonly textWidth: number;
  /** The number of lines after which a report only counts the rest. */
  readonly maxLines: number;

  constructor(
    readonly clock: Clock,
    private readonly options: { columns?: number; hasColours?: boolean; showsAll?: boolean },
  ) {
    this.width = (options.columns || 80) - 1;
    this.textWidth = Math.min(this.width, MAX_TEXT_WIDTH);
    this.maxLines = options.showsAll ? Infinity : MAX_LINES;
  }

  get showsAll(): boolean {
    return this.maxLines === Infinity;
  }

  paint(text: string, style: Style | undefined): string {
    if (!style || !this.options.hasColours) return text;
    return `\x1b[${STYLES[style][0]}m${text}\x1b[${STYLES[style][1]}m`;
  }

  paragraph(text: string, lead = '', style?: Style): string[] {
    return wrap(text, lead, this.textWidth).map((line) => this.paint(line, style));
  }

  /** Says what is left out, and how to see it. */
  note(text: string): string[] {
    return this.paragraph(text, '', 'dim');
  }

  /** The first paragraphs that fit, and at least `minimum` of them. */
  takeFitting(paragraphs: string[][], minimum = 1): string[][] {
    let lines = 0;
    return paragraphs.filter(({ length }, index) => (lines += length + 1) <= this.maxLines || index < minimum);
  }
}

/** Puts an empty line between paragraphs. */
export const joinParagraphs = (paragraphs: string[][]): string[] =>
  paragraphs.filter(({ length }) => length > 0).flatMap((lines, index) => (index > 0 ? ['', ...lines] : lines));
