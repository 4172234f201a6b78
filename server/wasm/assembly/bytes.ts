/** Bytes are read in whole vectors, so every buffer has this much padding after its end. */
export const SLACK: usize = 128;

export const TAB: u8 = 0x09;
export const LF: u8 = 0x0a;
export const CR: u8 = 0x0d;
export const SPACE: u8 = 0x20;
export const QUOTE: u8 = 0x22;
export const DASH: u8 = 0x2d;
export const POINT: u8 = 0x2e;
export const COLON: u8 = 0x3a;
export const OPEN_BRACKET: u8 = 0x5b;

const KEEP_FIRST = memory.data<i64>([-1, -1, 0, 0]);

/** Up to 16 bytes, and zeros after them. */
export function head(at: usize, length: usize): v128 {
  return v128.and(v128.load(at), v128.load(KEEP_FIRST + 16 - length));
}

export function differ(a: v128, b: v128): bool {
  return v128.any_true(v128.xor(a, b));
}

export function digitsEnd(at: usize): usize {
  while (u32(load<u8>(at)) - 0x30 <= 9) at++;
  return at;
}

/** The start of the next line if only spaces and carriage returns lie before the line feed; else 0. */
export function afterLineEnd(at: usize): usize {
  while (load<u8>(at) == CR || load<u8>(at) == SPACE) at++;
  return load<u8>(at) == LF ? at + 1 : 0;
}

/** Memory that grows and keeps its content. */
@unmanaged
export class Area {
  start: usize;
  private room: usize;

  @inline reserve(bytes: usize): usize {
    if (bytes > this.room) this.grow(bytes);
    return this.start;
  }

  private grow(bytes: usize): void {
    this.room = max<usize>(bytes, this.room * 2);
    this.start = this.start ? heap.realloc(this.start, this.room + SLACK) : heap.alloc(this.room + SLACK);
  }

  free(): void {
    if (this.start) heap.free(this.start);
    heap.free(changetype<usize>(this));
  }
}

export function zeroed(bytes: usize): usize {
  const start = heap.alloc(bytes);
  memory.fill(start, 0, bytes);
  return start;
}

/** A length, and that many bytes after it. */
@unmanaged
export class Literal {
  length: usize;

  @inline get start(): usize {
    return changetype<usize>(this) + 4;
  }

  isAt(at: usize): bool {
    const length = this.length;
    let from: usize = 0;
    for (; from + 16 < length; from += 16) if (differ(v128.load(at + from), v128.load(this.start + from))) return false;
    return !differ(head(at + from, length - from), head(this.start + from, length - from));
  }
}

/** Writes up to 15 bytes too many. Returns where the copy ends. */
export function copy(to: usize, start: usize, length: usize): usize {
  for (let at: usize = 0; at < length; at += 16) v128.store(to + at, v128.load(start + at));
  return to + length;
}

/** 4 where `true` stands, 5 for `false`, else 0. With a `caseBit` of 0x20, the first letter may be a capital. */
export function truthLength(at: usize, caseBit: u32): usize {
  const word = load<u32>(at) | caseBit;
  return word == 0x65757274 ? 4 : word == 0x736c6166 && load<u8>(at, 4) == 0x65 ? 5 : 0;
}

/** The first `stop`, or byte that JSON would escape, from `at` on; else `end`. */
export function plainEnd(at: usize, end: usize, stop: u8): usize {
  for (; at < end; at += 16) {
    const bytes = v128.load(at);
    const marks = v128.or(i8x16.eq(bytes, i8x16.splat(QUOTE)), i8x16.eq(bytes, i8x16.splat(0x5c)));
    const others = v128.or(i8x16.eq(bytes, i8x16.splat(stop)), i8x16.lt_u(bytes, i8x16.splat(0x20)));
    const stops = i8x16.bitmask(v128.or(marks, others));
    if (stops) return min(end, at + ctz(stops));
  }
  return end;
}
