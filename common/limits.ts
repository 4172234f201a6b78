const MIB = 1024 * 1024;

/** These limits are far above real use (IIS cuts a line at 64 KiB), and low enough to keep memory bounded. */
export const LIMITS = {
  lineBytes: MIB,
  fields: 512,
  /** One JSON line may hold a whole `records` envelope. */
  jsonBytes: 32 * MIB,
  /** One event, one trace or one configuration. */
  xmlBytes: 16 * MIB,
  jsonDepth: 64,
  /** An object with more distinct keys gets the type JSON instead of a struct type. */
  structFields: 256,
  /** The most distinct columns, and distinct tables, that one file may add. */
  columnsPerFile: 512,
  tablesPerFile: 64,
  /** The same for all files together, and the keys nested in the fields of one table. Each slows down every query. */
  columnsPerLoad: 1024,
  tablesPerLoad: 128,
  nestedKeys: 4096,
  /** An archive is refused if it exceeds both of these. */
  archiveRatio: 500,
  archiveBytes: 128 * MIB,
  archiveMembers: 100_000,
  /** How much of a file's start is searched for a header or a known layout. */
  sniffBytes: 64 * 1024,
} as const;
