import { ROWS_PER_GROUP } from '../shared';
import { Area, copy, differ, head, zeroed } from './bytes';

/** Past this many collisions a value is simply added again, so crafted input cannot make reading slow. */
const MAX_PROBES = 24;
/** A column with this many values and hardly any repeats holds ids, so looking them up is wasted work. */
const UNIQUE_AFTER = 4096;
const NEW_VALUES_PER_REPEAT = 32;

const SLOT_BYTES: u32 = 16;
const FIRST_SLOTS: u32 = 64;
const GOLDEN: u64 = (u64(0x9e3779b9) << 32) | 0x7f4a7c15;

/** A slot in a column's hash table. */
@unmanaged
class Slot {
  hash: u32;
  /** Counted from 1, so that 0 is a free slot. */
  entry: i32;
  /** For a number, its value. For text, the length in the low bits and the start of the bytes in the high bits. */
  key: u64;
}

function stirred(state: v128, bytes: v128): v128 {
  const product = i32x4.mul(v128.xor(state, bytes), i32x4.splat(0x9e3779b1));
  return v128.xor(product, i32x4.shr_u(product, 15));
}

function hashBits(bits: u64): u32 {
  return u32(((bits ^ (bits >> 32)) * GOLDEN) >> 32);
}

/** One column of the row group being filled: a dictionary in Parquet's plain encoding, and each row's index in it. */
@unmanaged
export class Column {
  /** A bit for each row that has a value. */
  levels: usize = zeroed(ROWS_PER_GROUP / 8);
  /** The dictionary index of each of those rows, in row order. */
  indexes: Area = new Area();
  count: i32;
  lastRow: i32 = -1;

  dictionary: Area = new Area();
  usedBytes: usize;
  /** A value may stand in the dictionary twice, which Parquet allows. */
  entries: i32;
  least: f64 = Infinity;
  most: f64 = -Infinity;

  private slots: usize = zeroed(FIRST_SLOTS * SLOT_BYTES);
  private slotBytes: u32 = FIRST_SLOTS * SLOT_BYTES;
  private repeats: i32;
  private isUnique: bool;

  constructor(private isDouble: bool) {}

  setText(row: i32, start: usize, length: usize): void {
    this.set(row, this.indexOfText(start, length));
  }

  /** NaN leaves the row NULL. */
  setNumber(row: i32, value: f64): void {
    if (!isNaN(value)) this.set(row, this.indexOfNumber(value));
  }

  /** If a row is given two values, the second one is kept. */
  @inline set(row: i32, index: i32): void {
    const count = this.count + i32(row != this.lastRow);
    store<i32>(this.indexes.reserve(count << 2) + (count << 2) - 4, index);
    const level = this.levels + (row >> 3);
    store<u8>(level, i32(load<u8>(level)) | (1 << (row & 7)));
    this.count = count;
    this.lastRow = row;
  }

  @inline private indexOfText(start: usize, length: usize): i32 {
    if (this.isUnique) return this.addText(start, length);
    const whole = (max<usize>(length, 1) - 1) & ~15;
    const tail = head(start + whole, length - whole);
    let state = i32x4.splat(i32(length));
    for (let at: usize = 0; at < whole; at += 16) state = stirred(state, v128.load(start + at));
    state = v128.xor(state, tail);
    const hash = hashBits(u64(i64x2.extract_lane(state, 0)) * GOLDEN + u64(i64x2.extract_lane(state, 1)));
    let slot = this.slotFor(hash, 0);
    for (let probe = 1; slot.entry != 0 && probe < MAX_PROBES; slot = this.slotFor(hash, probe++)) {
      if (slot.hash != hash || usize(u32(slot.key)) != length) continue;
      const known = this.dictionary.start + usize(slot.key >> 32);
      let difference = v128.xor(tail, head(known + whole, length - whole));
      for (let at: usize = 0; at < whole; at += 16)
        difference = v128.or(difference, v128.xor(v128.load(start + at), v128.load(known + at)));
      if (differ(difference, i32x4.splat(0))) continue;
      this.repeats++;
      return slot.entry - 1;
    }
    const key = ((u64(this.usedBytes) + 4) << 32) | length;
    return this.remember(slot, hash, key, this.addText(start, length));
  }

  @inline private indexOfNumber(value: f64): i32 {
    if (this.isUnique) return this.addNumber(value);
    const key = reinterpret<u64>(value);
    const hash = hashBits(key);
    let slot = this.slotFor(hash, 0);
    for (let probe = 1; slot.entry != 0 && probe < MAX_PROBES; slot = this.slotFor(hash, probe++)) {
      if (slot.key != key) continue;
      this.repeats++;
      return slot.entry - 1;
    }
    return this.remember(slot, hash, key, this.addNumber(value));
  }

  reset(): void {
    memory.fill(this.levels, 0, (this.lastRow >> 3) + 1);
    if (this.entries > 0) memory.fill(this.slots, 0, this.slotBytes);
    this.count = this.entries = this.repeats = 0;
    this.usedBytes = 0;
    this.lastRow = -1;
    this.isUnique = false;
    this.least = Infinity;
    this.most = -Infinity;
  }

  free(): void {
    this.indexes.free();
    this.dictionary.free();
    heap.free(this.levels);
    heap.free(this.slots);
    heap.free(changetype<usize>(this));
  }

  @inline private slotFor(hash: u32, probe: u32): Slot {
    return changetype<Slot>(this.slots + (((hash + probe) * SLOT_BYTES) & (this.slotBytes - 1)));
  }

  private addText(start: usize, length: usize): i32 {
    const to = this.append(4 + length);
    store<u32>(to, length);
    copy(to + 4, start, length);
    return this.entries++;
  }

  private addNumber(value: f64): i32 {
    store<i64>(this.append(8), this.isDouble ? reinterpret<i64>(value) : i64(value));
    this.least = min(this.least, value);
    this.most = max(this.most, value);
    return this.entries++;
  }

  @inline private append(bytes: usize): usize {
    this.usedBytes += bytes;
    return this.dictionary.reserve(this.usedBytes) + this.usedBytes - bytes;
  }

  private remember(slot: Slot, hash: u32, key: u64, index: i32): i32 {
    slot.hash = hash;
    slot.entry = index + 1;
    slot.key = key;
    this.isUnique = index >= UNIQUE_AFTER && index > this.repeats * NEW_VALUES_PER_REPEAT;
    if (!this.isUnique && u32(index) * 2 * SLOT_BYTES > this.slotBytes) this.growSlots();
    return index;
  }

  private growSlots(): void {
    const old = this.slots;
    const oldEnd = old + this.slotBytes;
    this.slots = zeroed((this.slotBytes *= 2));
    for (let from = old; from < oldEnd; from += SLOT_BYTES) {
      const moved = changetype<Slot>(from);
      if (moved.entry == 0) continue;
      let probe = 0;
      while (this.slotFor(moved.hash, probe).entry != 0 && probe < MAX_PROBES) probe++;
      v128.store(changetype<usize>(this.slotFor(moved.hash, probe)), v128.load(from));
    }
    heap.free(old);
  }
}
