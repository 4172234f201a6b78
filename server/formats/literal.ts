/** A short byte string that is compared at a known position, four bytes at a time. */
export class Literal {
  readonly length: number;
  private readonly words: number[] = [];
  private readonly rest: number[];

  constructor(bytes: Buffer) {
    this.length = bytes.length;
    for (let at = 0; at + 4 <= bytes.length; at += 4) this.words.push(bytes.readInt32LE(at));
    this.rest = [...bytes.subarray(bytes.length & ~3)];
  }

  /** Whether the bytes occur at `at` and end no later than `end`. */
  isAt(view: DataView, at: number, end: number): boolean {
    const { words, rest } = this;
    if (at + this.length > end) return false;
    for (let i = 0; i < words.length; i++, at += 4) if (view.getInt32(at, true) !== words[i]) return false;
    for (let i = 0; i < rest.length; i++, at++) if (view.getUint8(at) !== rest[i]) return false;
    return true;
  }
}
