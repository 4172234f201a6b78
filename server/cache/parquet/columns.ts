import type { NumberType } from '../../formats/rows';

export const ROWS_PER_GROUP = 131_072;

/** One column of the row group being filled: a dictionary, and for each row a number in it. 0 is NULL. */
export abstract class DictionaryColumn {
  readonly ids = new Int32Array(ROWS_PER_GROUP);
  /** Entries in the dictionary. A value may stand in it twice, which Parquet allows. */
  size = 0;

  /** The entries in Parquet's plain encoding. */
  abstract dictionary(): Uint8Array;

  reset(rows: number): void {
    this.ids.fill(0, 0, rows);
    this.size = 0;
  }
}

/** Past this many collisions a value is simply added again, so crafted input cannot make reading slow. */
const MAX_PROBES = 24;

/** A column with this many values, of which hardly any came again, holds ids: looking those up is wasted. */
const UNIQUE_AFTER = 4096;
const NEW_VALUES_PER_REPEAT = 32;

/** A longer string is mostly unique, and is not looked up. */
const SHORT_STRING = 1024;
const encoded = Buffer.allocUnsafeSlow(SHORT_STRING * 3);
const encodedView = new DataView(encoded.buffer);

/** Returns the length in `encoded`. A loop is faster than the call into Node for a few ASCII characters. */
function encode(value: string): number {
  if (value.length > 48) return encoded.write(value);
  for (let at = 0; at < value.length; at++) {
    const code = value.charCodeAt(at);
    if (code > 0x7f) return encoded.write(value);
    encoded[at] = code;
  }
  return value.length;
}

/** For values of one length up to four bytes, no two have the same hash. */
function hashOf(source: DataView, start: number, end: number): number {
  const length = end - start;
  let hash = length;
  if (length >= 8) {
    // Two lanes, so that one multiplication need not wait for the other.
    const last = end - 8;
    let other = source.getInt32(last + 4, true);
    hash ^= source.getInt32(last, true);
    for (let at = start; at < last; at += 8) {
      hash = Math.imul((hash << 13) | (hash >>> 19), 0x9e3779b1) ^ source.getInt32(at, true);
      other = Math.imul((other << 13) | (other >>> 19), 0x9e3779b1) ^ source.getInt32(at + 4, true);
    }
    hash ^= Math.imul(other ^ (other >>> 15), 0xc2b2ae35);
  } else if (length > 4) hash = Math.imul(source.getInt32(start, true), 0x9e3779b1) ^ source.getInt32(end - 4, true);
  else for (let at = start; at < end; at++) hash = (hash << 8) | source.getUint8(at);
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  return hash ^ (hash >>> 15);
}

/** Looks values up by their bytes, so that no string is ever made of them. */
export class TextColumn extends DictionaryColumn {
  /** Bytes of the dictionary in use. */
  used = 0;
  private bytes = Buffer.allocUnsafeSlow(1024);
  private view = new DataView(this.bytes.buffer);
  /** Pairs of hash and id. */
  private slots = new Int32Array(128);
  /** By id, where the entry's length and bytes start. */
  private offsets = new Int32Array(64);
  /** How often a value was found in this group. */
  private repeats = 0;

  setBytes(row: number, source: DataView, start: number, end: number): void {
    this.ids[row] = this.idOfBytes(source, start, end);
  }

  setString(row: number, value: string): void {
    this.ids[row] = this.idOf(value);
  }

  idOf(value: string): number {
    if (value.length <= SHORT_STRING) return this.idOfBytes(encodedView, 0, encode(value));
    const to = this.append(Buffer.byteLength(value));
    this.bytes.write(value, to);
    return this.size;
  }

  dictionary(): Uint8Array {
    return this.bytes.subarray(0, this.used);
  }

  override reset(rows: number): void {
    super.reset(rows);
    this.used = 0;
    this.slots.fill(0);
    this.repeats = 0;
  }

  private idOfBytes(source: DataView, start: number, end: number): number {
    const length = end - start;
    if (this.size >= UNIQUE_AFTER && this.size > this.repeats * NEW_VALUES_PER_REPEAT)
      return this.copy(source, start, length);
    const hash = hashOf(source, start, end);
    const { slots } = this;
    const mask = slots.length - 2;
    let slot = (hash << 1) & mask;
    for (let probes = 0; slots[slot + 1] !== 0 && probes < MAX_PROBES; probes++) {
      if (slots[slot] === hash && this.holds(slots[slot + 1], source, start, length)) {
        this.repeats++;
        return slots[slot + 1];
      }
      slot = (slot + 2) & mask;
    }
    slots[slot] = hash;
    slots[slot + 1] = this.copy(source, start, length);
    if (this.size * 4 > slots.length) this.growSlots();
    return this.size;
  }

  private holds(id: number, source: DataView, start: number, length: number): boolean {
    const { view } = this;
    const from = this.offsets[id] + 4;
    if (view.getInt32(from - 4, true) !== length) return false;
    // Up to four bytes, the hash tells values of one length apart.
    if (length <= 4) return true;
    if (length < 8) {
      const last = length - 4;
      return (
        view.getInt32(from, true) === source.getInt32(start, true) &&
        view.getInt32(from + last, true) === source.getInt32(start + last, true)
      );
    }
    // Doubles compare eight bytes a step. Different bytes are equal only as 0 and -0, and -0 is no UTF-8;
    // equal bytes differ only as NaN, which merely adds the value again.
    const last = length - 8;
    for (let at = 0; at < last; at += 8) {
      if (view.getFloat64(from + at, true) !== source.getFloat64(start + at, true)) return false;
    }
    return view.getFloat64(from + last, true) === source.getFloat64(start + last, true);
  }

  private copy(source: DataView, start: number, length: number): number {
    const to = this.append(length);
    const { view } = this;
    let at = 0;
    for (; at + 4 <= length; at += 4) view.setInt32(to + at, source.getInt32(start + at, true), true);
    for (; at < length; at++) view.setUint8(to + at, source.getUint8(start + at));
    return this.size;
  }

  /** Opens an entry and returns where its bytes go. */
  private append(length: number): number {
    const needed = this.used + 4 + length;
    if (needed > this.bytes.length) {
      const bytes = Buffer.allocUnsafeSlow(Math.max(needed, this.bytes.length * 2));
      this.bytes.copy(bytes, 0, 0, this.used);
      this.bytes = bytes;
      this.view = new DataView(bytes.buffer);
    }
    if (++this.size === this.offsets.length) {
      const offsets = new Int32Array(this.size * 2);
      offsets.set(this.offsets);
      this.offsets = offsets;
    }
    this.offsets[this.size] = this.used;
    this.view.setInt32(this.used, length, true);
    this.used = needed;
    return needed - length;
  }

  private growSlots(): void {
    const old = this.slots;
    const slots = new Int32Array(old.length * 2);
    const mask = slots.length - 2;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let slot = (old[from] << 1) & mask;
      for (let probes = 0; slots[slot + 1] !== 0 && probes < MAX_PROBES; probes++) slot = (slot + 2) & mask;
      slots[slot] = old[from];
      slots[slot + 1] = old[from + 1];
    }
    this.slots = slots;
  }
}

const DIRECT_RANGE = 65_536;

export class NumberColumn extends DictionaryColumn {
  /** By id. */
  readonly values = new Float64Array(ROWS_PER_GROUP + 1);
  /** The ids of small whole numbers, by value. */
  private readonly direct = new Int32Array(DIRECT_RANGE);
  /** The ids of other numbers, by a hash. One that is pushed out is added again. */
  private readonly others = new Int32Array(DIRECT_RANGE);
  private lastId = 0;

  constructor(readonly type: NumberType) {
    super();
  }

  /** NaN leaves the row NULL. */
  set(row: number, value: number): void {
    const small = value & (DIRECT_RANGE - 1);
    if (small === value) this.ids[row] = this.direct[small] ||= this.append(value);
    else if (this.lastId !== 0 && this.values[this.lastId] === value) this.ids[row] = this.lastId;
    // Times hardly recur once they have passed, so looking them up would cost more than it saves.
    else if (!Number.isNaN(value))
      this.ids[row] = this.lastId = this.type === 'timestamp' ? this.append(value) : this.idOf(value);
  }

  idOf(value: number): number {
    const slot = Math.imul((value | 0) ^ (value * 65_521), 0x9e3779b1) >>> 16;
    const id = this.others[slot];
    return id !== 0 && this.values[id] === value ? id : (this.others[slot] = this.append(value));
  }

  dictionary(): Uint8Array {
    const entries = this.values.subarray(1, this.size + 1);
    if (this.type === 'double') return new Uint8Array(entries.buffer, 8, this.size * 8);
    const words = new Int32Array(this.size * 2);
    for (let index = 0; index < this.size; index++) {
      words[index * 2] = entries[index] | 0;
      words[index * 2 + 1] = Math.floor(entries[index] / 2 ** 32);
    }
    return new Uint8Array(words.buffer);
  }

  range(): [min: number, max: number] {
    const { values, size } = this;
    let min = Infinity;
    let max = -Infinity;
    for (let id = 1; id <= size; id++) {
      if (values[id] < min) min = values[id];
      if (values[id] > max) max = values[id];
    }
    return [min, max];
  }

  override reset(rows: number): void {
    super.reset(rows);
    this.direct.fill(0);
    this.others.fill(0);
    this.lastId = 0;
  }

  private append(value: number): number {
    this.values[++this.size] = value;
    return this.size;
  }
}
