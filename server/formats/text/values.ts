import { LIMITS } from '../../../common/limits';
import { sharedDataView } from '../lines';

const DASH = 0x2d;
const NOTHING = Buffer.alloc(0);
const NO_VIEW = sharedDataView(NOTHING);

/** Where the values of one line lie in its bytes. Reused from line to line, so that reading allocates nothing. */
export class Values {
  bytes: Buffer = NOTHING;
  view: DataView = NO_VIEW;
  count = 0;
  private readonly memory = new ArrayBuffer(LIMITS.fields * 17);
  /** By field position, for those that were parsed as numbers. */
  readonly numbers = new Float64Array(this.memory, LIMITS.fields * 9);
  /** Without any quotes around the value. */
  readonly starts = new Int32Array(this.memory, 0, LIMITS.fields);
  readonly ends = new Int32Array(this.memory, LIMITS.fields * 4, LIMITS.fields);
  /** Whether some value holds a quote written as `""` or `\"`. */
  hasEscapes = false;
  private readonly escaped = new Uint8Array(this.memory, LIMITS.fields * 8, LIMITS.fields);

  use(bytes: Buffer): void {
    if (bytes === this.bytes) return;
    this.bytes = bytes;
    this.view = sharedDataView(bytes);
  }

  clear(): void {
    this.count = 0;
    if (this.hasEscapes) this.escaped.fill(0);
    this.hasEscapes = false;
  }

  /** Values past the field limit are counted but not kept. */
  push(start: number, end: number, escaped = false): void {
    if (this.count < LIMITS.fields) {
      this.starts[this.count] = start;
      this.ends[this.count] = end;
      if (escaped) {
        this.escaped[this.count] = 1;
        this.hasEscapes = true;
      }
    }
    this.count++;
  }

  /** A separator at the end of the line does not start another value. */
  dropEmptyTail(wanted: number): void {
    const { starts, ends } = this;
    while (this.count > wanted && this.count <= starts.length && starts[this.count - 1] === ends[this.count - 1])
      this.count--;
  }

  isAbsent(index: number): boolean {
    const start = this.starts[index];
    const length = this.ends[index] - start;
    return length === 0 || (length === 1 && this.bytes[start] === DASH);
  }

  isEscaped(index: number): boolean {
    return this.hasEscapes && this.escaped[index] === 1;
  }

  text(index: number): string {
    const text = this.bytes.toString('utf8', this.starts[index], this.ends[index]);
    return this.escaped[index] ? text.replace(/["\\]"/g, '"') : text;
  }
}
