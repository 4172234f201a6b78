import { type Address, bytesAt, wasm } from '.';

/** The wasm module sees only its own memory, so values are brought there: a block of lines at once, or else one by one. */

let blockView: DataView | undefined;
let block: Address = 0;

/** Values of these lines will be identified by `view`. */
export function stageBlock(bytes: Buffer, view: DataView): void {
  block = wasm.reserveBlock(bytes.length);
  bytes.copy(bytesAt(block, bytes.length));
  blockView = view;
}

export const blockAddress = (): Address => block;

const SCRATCH_BYTES = 64 * 1024;
let scratchStart: Address = 0;
let scratch: Buffer = Buffer.alloc(0);
let scratchView: DataView;

function reserve(bytes: number): void {
  // Memory that has grown leaves the old views of it empty.
  if (bytes < scratch.length) return;
  const room = Math.max(bytes, SCRATCH_BYTES);
  scratchStart = wasm.reserveScratch(room);
  scratch = bytesAt(scratchStart, room);
  scratchView = new DataView(scratch.buffer, scratch.byteOffset, room);
}

export function copyToWasm(view: DataView, start: number, end: number): Address {
  if (view === blockView) return block + start;
  const length = end - start;
  reserve(length);
  let at = 0;
  for (; at + 4 <= length; at += 4) scratchView.setInt32(at, view.getInt32(start + at, true), true);
  for (; at < length; at++) scratch[at] = view.getUint8(start + at);
  return scratchStart;
}

/** Up to this length, a loop is faster than the call into Node. */
const FEW_CHARACTERS = 48;

/** Writes a string to `scratchAddress()`, and returns its length there. */
export function encode(value: string): number {
  reserve(value.length * 3 < SCRATCH_BYTES ? value.length * 3 : Buffer.byteLength(value));
  if (value.length > FEW_CHARACTERS) return scratch.write(value);
  for (let at = 0; at < value.length; at++) {
    const code = value.charCodeAt(at);
    if (code > 0x7f) return scratch.write(value);
    scratch[at] = code;
  }
  return value.length;
}

export const scratchAddress = (): Address => scratchStart;
