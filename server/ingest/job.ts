import type { FileContent, FileVersion, LogRecord } from '../cache/records';
import type { FoundStats } from '../sources/fileVersion';
import { REASONS } from '../sources/reasons';

export interface Job extends FoundStats {
  path: string;
  name: string;
  /** What was read before. It is kept if the file still starts with the same bytes. */
  previous?: FileVersion & { log: LogRecord };
  /** The size without NULs at the end. It is measured beforehand for a large file, so that its readers agree. */
  written?: number;
  /** Set when several readers share a large file: this one takes the lines that start in between. */
  range?: { from: number; to: number };
}

export interface JobResult extends FileContent {
  /** Whether the cause of a failure lies outside the file, so that the next load should try again. */
  transient?: boolean;
  /** Whether the job kept to its range, so that the other ranges hold the rest. */
  isPiece?: boolean;
  /** Whether the file was replaced after it was found, so that the search for logs is out of date. */
  replaced?: boolean;
}

export function replacedResult({ name }: Job): JobResult {
  const leftOut = [{ file: name, reason: REASONS.changed }];
  return { fingerprint: '', logs: [], leftOut, transient: true, replaced: true };
}
