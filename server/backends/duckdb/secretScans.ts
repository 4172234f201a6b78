import { allRows } from '../../../common/resultSet';
import type { LiveSegment } from '../../ingest/dataset';
import { harmlessColumnsSql } from '../../sql/secrets';
import type { Database } from './database';
import { maskableColumns, readSegmentsSql } from './views';

/** A scan takes about half a second for a million rows. Beyond this, it costs more than it saves in a few answers. */
const MAX_SCANNED_ROWS = 4_000_000;

/** Finds the columns that need no mask, because each mask slows down every statement. */
export class SecretScans {
  /** By path. A segment never changes, and new lines go into a new one, so one scan holds for good. */
  private harmless = new Map<string, string[] | undefined>();

  async markHarmlessColumns(database: Database, segments: LiveSegment[], signal?: AbortSignal): Promise<void> {
    if (segments.reduce((sum, { rows }) => sum + rows, 0) > MAX_SCANNED_ROWS) return;
    for (const segment of segments)
      segment.harmless = this.harmless.get(segment.path) ?? (await scan(database, segment, signal));
    this.harmless = new Map(segments.map(({ path, harmless }) => [path, harmless]));
  }
}

async function scan(database: Database, segment: LiveSegment, signal?: AbortSignal): Promise<string[]> {
  const sql = harmlessColumnsSql(readSegmentsSql([segment]), maskableColumns(segment));
  return (await allRows<{ name: string }>(database.run(sql, signal))).map(({ name }) => name);
}
