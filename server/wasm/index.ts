/** The compiled module in Base64, which the build inserts. */
declare const IISLOG_WASM: string;

/** An address in the wasm module's memory. */
export type Address = number;

type Flag = 0 | 1;

/** What `assembly/index.ts` exports. */
interface WasmExports {
  memory: WebAssembly.Memory;
  reserveBlock(bytes: number): Address;
  reserveScratch(bytes: number): Address;
  allocate(bytes: number): Address;
  release(address: Address): void;

  newColumn(isDouble: boolean): Address;
  setText(column: Address, row: number, start: Address, length: number): void;
  setNumber(column: Address, row: number, value: number): void;
  repeatUntil(column: Address, end: number): void;
  valueCount(column: Address): number;
  dictionarySize(column: Address): number;
  dictionaryAddress(column: Address): Address;
  usedBytes(column: Address): number;
  columnBound(column: Address, upper: boolean): number;
  encodePage(column: Address, rows: number): number;
  PAGE: { value: Address };
  reset(column: Address): void;
  free(column: Address): void;

  planLines(
    fields: number,
    quotes: boolean,
    date: number,
    time: number,
    method: number,
    client: number,
    timestamps: Address,
  ): void;
  planWholeDurations(areRead: boolean): void;
  planText(field: number, column: Address): void;
  planNumber(field: number, column: Address, mayHavePoint: boolean, exponent: number): void;
  planTarget(field: number, stems: Address, queries: Address): void;
  readLines(example: Address, timestamp: number, row: number): number;
  firstUnread(): Address;

  splitCsv(start: Address, end: Address, separator: number, declared: Address, fields: number): Flag;
  matchTemplate(root: Address, start: Address, end: Address): Address;
  placeMembers(members: Address, count: number): void;
  fieldStart(field: number): Address;
  fieldEnd(field: number): Address;
  kindAt(field: number): number;
  hasValue(field: number): Flag;
  decimalAt(field: number): number;
  nextOdd(field: number, count: number): number;
  noteSeen(seen: Address, leaves: number, except: number): void;
  isOfType(plan: Address): Flag;
  checkRecord(plan: Address): number;
  hasFailed(): Flag;
  writeRecord(plan: Address, row: number): void;
}

/** Each thread that fills columns has one instance. The editor only parses, so it has none. */
export let wasm: WasmExports;

export function startWasm(): void {
  wasm ??= new WebAssembly.Instance(new WebAssembly.Module(Buffer.from(IISLOG_WASM, 'base64')))
    .exports as unknown as WasmExports;
}

/** Valid until the wasm module next takes a value, as its memory may then grow. */
export const bytesAt = (start: Address, length: number): Buffer => Buffer.from(wasm.memory.buffer, start >>> 0, length);
