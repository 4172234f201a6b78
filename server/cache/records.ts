import type { LeftOut, LineCounts, Source } from '../../common/protocol/catalog';
import type { TableName } from '../../common/protocol/tables';
import type { Detection } from '../formats/detect';
import type { ExportedHours } from '../formats/rows';
import type { RecordFormatId } from '../formats/server/detect';
import type { ParserState } from '../formats/text/header';

/** Raise it whenever these records, the segments or the parser's results change: the cache is then rebuilt. */
export const CACHE_VERSION = 21;

/** Stored columns that queries see only through the views. */
export const PART_COLUMN = '_part';

/** A place between two lines from which reading can carry on. */
export interface Position {
  offset: number;
  /** How many lines lie before it. */
  line: number;
  state: ParserState;
}

/** Consecutive lines of a log, and where their rows are kept. The unit that is kept or read again. */
export interface Chunk extends LineCounts {
  end: Position;
  /** A last line without a line feed: it is read again when the file grows. */
  open?: boolean;
  profile: string;
  hours?: ExportedHours;
  parts: [segment: string, part: number][];
  /** The load that read it, if that load read so little that its segments are worth merging. */
  smallLoad?: string;
}

/** What is needed to detect copies of a log. It describes the log's uncompressed bytes. */
export interface LogBytes {
  length: number;
  packed: boolean;
  /** Checksums of longer and longer prefixes. Those of a copy equal the first few of its original. */
  opening: number[];
  /** Hashes of prefixes by their length, made only if another log starts the same way. An append leaves them valid. */
  digests: Record<number, string>;
}

/** What is known of a file of records, in place of the `Detection` of a file of lines. */
export interface RecordDetection {
  format: RecordFormatId;
  tables: TableName[];
}

export interface LogRecord {
  name: string;
  detection: Detection | RecordDetection;
  /** Whether offsets are those of the file on disk, so that reading can start in the middle. */
  seekable: boolean;
  chunks: Chunk[];
  bytes: LogBytes;
  /** Whether other logs hold all its entries. `against` is a hash that identifies it and the logs it was compared with. */
  excerpt?: { against: string; isExcerpt: boolean; otherBytes: number };
}

/** What reading one file on disk gave: no log, one, or several from an archive. */
export interface FileContent {
  /** The number and a hash of the bytes that were read, which distinguishes an append from a rewrite. */
  fingerprint: string;
  logs: LogRecord[];
  leftOut: LeftOut[];
}

/** What a file was like when it was read. */
export interface FileVersion {
  size: number;
  /** Size, times and inode. */
  stamp: string;
  fingerprint: string;
}

export interface FileRecord extends FileContent, FileVersion {
  /** The name and read options that the rows were made with. */
  key: string;
  used: number;
}

/** One immutable Parquet file: rows of one table, in numbered parts that each belong to a chunk. */
export interface Segment {
  table: string;
  source: Source;
  columns: string[];
  parts: number;
  rows: number;
  /** The earliest and the latest timestamp, if it has any. */
  times?: [first: number, last: number];
  bytes: number;
  checksum: string;
  /** The file's stamp, and the time, when the checksum was last known to hold. */
  stamp: string;
  verified: number;
}

export function formatFileStamp(stats: { size: number; mtimeMs: number; ctimeMs: number; ino: number }): string {
  return `${stats.size} ${stats.mtimeMs} ${stats.ctimeMs} ${stats.ino}`;
}
