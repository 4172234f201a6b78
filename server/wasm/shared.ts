/** Compiled into the wasm module too. */

export const ROWS_PER_GROUP = 131_072;
/** The most values in a line or record, and the most scalars in a record. */
export const MAX_VALUES = 512;
/** A longer line is left to the slow path. */
export const LONGEST_LINE = 65_536;

/** The kinds of telemetry value, as bits. All but `ODD` are written exactly as `JSON.stringify` would write them. */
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
