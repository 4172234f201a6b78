import type { NumberCells, NumberType, TextCells } from '../../formats/rows';
import { type Address, bytesAt, wasm, startWasm } from '../../wasm';
import { copyToWasm, encode, scratchAddress } from '../../wasm/input';

startWasm();

/** One column of the row group being filled. It lies in the wasm module's memory until it is freed. */
export class DictionaryColumn {
  readonly address: Address;

  constructor(isDouble = false) {
    this.address = wasm.newColumn(isDouble);
  }

  /** Entries in the dictionary. */
  get size(): number {
    return wasm.dictionarySize(this.address);
  }

  /** Bytes of the dictionary. */
  get used(): number {
    return wasm.usedBytes(this.address);
  }

  /** The entries in Parquet's plain encoding. Valid until the wasm module is next called. */
  dictionary(): Buffer {
    return bytesAt(wasm.dictionaryAddress(this.address), this.used);
  }

  /** The body of a dictionary-encoded data page. Valid until the wasm module is next called. */
  dataPage(rows: number): { bytes: Buffer; nulls: number } {
    const length = wasm.encodePage(this.address, rows);
    return { bytes: bytesAt(wasm.PAGE.value, length), nulls: rows - wasm.valueCount(this.address) };
  }

  /** Gives the rows before `end` the value that was set last. */
  repeatUntil(end: number): void {
    wasm.repeatUntil(this.address, end);
  }

  reset(): void {
    wasm.reset(this.address);
  }

  free(): void {
    wasm.free(this.address);
  }
}

/** Looks values up by their bytes, so that no string is ever made of them. */
export class TextColumn extends DictionaryColumn implements TextCells {
  setBytes(row: number, view: DataView, start: number, end: number): void {
    wasm.setText(this.address, row, copyToWasm(view, start, end), end - start);
  }

  setString(row: number, value: string): void {
    const length = encode(value);
    wasm.setText(this.address, row, scratchAddress(), length);
  }
}

export class NumberColumn extends DictionaryColumn implements NumberCells {
  constructor(readonly type: NumberType) {
    super(type === 'double');
  }

  /** NaN leaves the row NULL. */
  set(row: number, value: number): void {
    wasm.setNumber(this.address, row, value);
  }

  range(): [min: number, max: number] {
    return [wasm.columnBound(this.address, false), wasm.columnBound(this.address, true)];
  }
}
