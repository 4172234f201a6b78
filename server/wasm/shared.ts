/** Compiled into the wasm module too. */

export const ROWS_PER_GROUP = 131_072;
/** Of a line or record, and of the scalars in a record. */
export const MAX_VALUES = 512;
/** A longer line is left to the plain reading. */
export const LONGEST_LINE = 65_536;

/** What a value of telemetry is, as bits. All but `ODD` are spelled just as `JSON.stringify` would write them. */
export const MISSING = 1;
export const NULL = 2;
export const STRING = 4;
export const INTEGER = 8;
export const DOUBLE = 16;
export const BOOLEAN = 32;
export const NESTED = 64;
export const ODD = 128;

/** Ends a list of positions, and stands for a value that is not kept. */
export const NONE = -1;
