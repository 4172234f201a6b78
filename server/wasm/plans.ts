import { type Address, bytesAt, wasm } from '.';

/** Compiled plans are stored as words in the wasm module's memory. Only one reader at a time has plans there. */

let owner: object | undefined;
const allocated: Address[] = [];

/** Discards all compiled plans. */
export function claimPlans(reader: object): void {
  for (const address of allocated.splice(0)) wasm.release(address);
  owner = reader;
}

/** False once another reader on this thread has begun. */
export const ownsPlans = (reader: object | undefined): boolean => reader === owner;

/** Allocates memory that is filled with zeros. */
export function allocate(bytes: number): Address {
  allocated.push(wasm.allocate(bytes));
  return allocated[allocated.length - 1];
}

export function putWords(address: Address, values: readonly number[]): Address {
  new Int32Array(wasm.memory.buffer, address >>> 0, values.length).set(values);
  return address;
}

export const words = (values: readonly number[]): Address => putWords(allocate(values.length * 4), values);

/** A `Literal` of `assembly/bytes.ts`. */
export function literal(bytes: Buffer): Address {
  const address = putWords(allocate(4 + bytes.length), [bytes.length]);
  bytes.copy(bytesAt(address + 4, bytes.length));
  return address;
}
