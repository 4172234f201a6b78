import { Literal } from './literal';

const [ZERO, COLON, POINT] = [0x30, 0x3a, 0x2e];
const MINUTES_AND_SECONDS = /^(.*?[T :]\d\d?:)\d\d:\d\d(?:\.\d{1,9})?((?![\d:.,]).*)$/s;

/**
 * Reads a column of dates with times. Most differ from the one before only after the hour, so only the others
 * become strings and go to `parse`.
 */
export class TimestampReader {
  /** The last text that was parsed, without its minutes and seconds. */
  private known: { before: Literal; after: Literal; hour: number } | undefined;
  /** Updating `known` is wasted work if the times are not in order. */
  private misses = 0;

  constructor(private readonly parse: (text: string) => number) {}

  /** Milliseconds, or NaN. */
  read(bytes: Buffer, view: DataView, start: number, end: number): number {
    const { known } = this;
    if (known?.before.isAt(view, start, end)) {
      const [from, to] = [start + known.before.length, end - known.after.length];
      const within = readWithinHour(bytes, from, to);
      if (within >= 0 && known.after.isAt(view, to, end)) {
        this.misses = 0;
        return known.hour + within;
      }
    }
    const moment = this.parse(bytes.toString('utf8', start, end));
    if (++this.misses < 4 || this.misses % 64 === 0) this.learn(bytes.subarray(start, end), moment);
    return moment;
  }

  private learn(bytes: Buffer, moment: number): void {
    const match = Number.isNaN(moment) ? null : MINUTES_AND_SECONDS.exec(bytes.toString('latin1'));
    if (!match) return;
    const [from, to] = [match[1].length, bytes.length - match[2].length];
    const within = readWithinHour(bytes, from, to);
    if (within < 0) return;
    const [before, after] = [new Literal(bytes.subarray(0, from)), new Literal(bytes.subarray(to))];
    this.known = { before, after, hour: moment - within };
  }
}

/** The milliseconds of `MM:SS` with up to nine decimals; -1 for anything else. */
function readWithinHour(bytes: Buffer, start: number, end: number): number {
  const length = end - start;
  if (length !== 5 && (length < 7 || length > 15 || bytes[start + 5] !== POINT)) return -1;
  const [minute, second] = [belowSixty(bytes, start), belowSixty(bytes, start + 3)];
  if (minute < 0 || second < 0 || bytes[start + 2] !== COLON) return -1;
  let milliseconds = (minute * 60 + second) * 1000;
  for (let at = start + 6, worth = 100; at < end; at++, worth = (worth / 10) | 0) {
    const digit = bytes[at] - ZERO;
    if (digit < 0 || digit > 9) return -1;
    milliseconds += digit * worth;
  }
  return milliseconds;
}

function belowSixty(bytes: Buffer, at: number): number {
  const tens = bytes[at] - ZERO;
  const ones = bytes[at + 1] - ZERO;
  return tens < 0 || tens > 5 || ones < 0 || ones > 9 ? -1 : tens * 10 + ones;
}
