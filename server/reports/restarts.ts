import type { Filter } from '../../common/protocol/filter';
import type { ReportContext } from './context';
import { fromEntries } from './where';

/** IIS writes four lines of header when logging starts again. One may lie in the block before. */
const MIN_SKIPPED_LINES = 3;
/** Only blocks of lines that lack entries need sorting. */
const BLOCK_LINES = 256;

/** The `site` and `timestamp` of each entry that follows a header in the middle of a log. */
export function restartsSql(context: ReportContext, source: Filter['source']): string {
  const from = fromEntries(context, { source, conditions: [] });
  const block = context.dialect.divide('line', BLOCK_LINES);
  return `SELECT site, timestamp FROM (
  SELECT site, timestamp, source, line - coalesce(lag(line) OVER (PARTITION BY file, block ORDER BY line), CASE WHEN block > 0 THEN block * ${BLOCK_LINES} - 1 END) - 1 AS skipped
  FROM (SELECT file, line, site, timestamp, source, ${block} AS block ${from}) AS entries
  JOIN (SELECT file, ${block} AS block ${from} GROUP BY 1, 2 HAVING count(*) <= ${BLOCK_LINES - MIN_SKIPPED_LINES}) AS gappy USING (file, block)
) AS steps
WHERE skipped >= ${MIN_SKIPPED_LINES} AND source = 'logs' AND timestamp IS NOT NULL
ORDER BY 2, 1`;
}
