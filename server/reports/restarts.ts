import type { Filter } from '../../common/protocol/filter';
import { type ReportArguments, type ReportResult, type RowOf } from '../../common/protocol/reports';
import { parseMoment } from '../../common/time';
import { type ReportContext, chosenSources, wholeTable } from './context';
import { findSiteId } from './siteNames';
import { fromEntries } from './where';

/** IIS writes four lines of header when logging starts again. One may lie in the block before. */
const MIN_SKIPPED_LINES = 3;
/** A log with no more directives than this has one header. */
const HEADER_LINES = 4;
/** Only blocks of lines that lack entries need sorting. */
const BLOCK_LINES = 256;

/**
 * The entries that may follow a header, each with the `previous` entry of its block. A block can lie in two segments of
 * the cache, so the last entry of each incomplete block is listed too, without a time.
 */
function edgesSql(context: ReportContext, source: Filter['source']): string {
  const from = fromEntries(context, { source, conditions: [] });
  const block = context.dialect.divide('line', BLOCK_LINES);
  return `WITH incomplete AS (
  SELECT file, ${block} AS block, count(*) AS entries, max(line) AS last_line ${from} GROUP BY 1, 2 HAVING count(*) < ${BLOCK_LINES}
)
SELECT file, block, line, previous, site, timestamp FROM (
  SELECT *, lag(line) OVER (PARTITION BY file, block ORDER BY line) AS previous
  FROM (SELECT file, line, site, timestamp, source, ${block} AS block ${from}) AS logged
  JOIN (SELECT file, block FROM incomplete WHERE entries <= ${BLOCK_LINES - MIN_SKIPPED_LINES}) AS gappy USING (file, block)
) AS steps
WHERE (previous IS NULL OR line - previous > ${MIN_SKIPPED_LINES}) AND source = 'logs' AND timestamp IS NOT NULL
UNION ALL SELECT file, block, last_line, NULL, NULL, NULL FROM incomplete`;
}

/** The `site` and `timestamp` of each entry that follows a header in the middle of a log. */
const restartsSql = (edges: string): string => `SELECT site, timestamp FROM (
  SELECT *, greatest(previous, lag(line) OVER (PARTITION BY file, block ORDER BY line, timestamp NULLS LAST),
    CASE WHEN block > 0 THEN block * ${BLOCK_LINES} - 1 END) AS line_before
  FROM ${edges} AS edges
) AS joined
WHERE line - line_before > ${MIN_SKIPPED_LINES} AND timestamp IS NOT NULL
ORDER BY 2, 1`;

/** Only the filter's source, period and sites apply, because a restart concerns the server and not the request that followed it. */
export async function restarts(
  context: ReportContext,
  { filter }: ReportArguments<'restarts'>,
): Promise<ReportResult<'restarts'>> {
  const sql = restartsSql(`(${edgesSql(context, filter.source)})`);
  const sites = filter.conditions
    .filter(({ field, operator }) => field === 'site' && operator === '=')
    .map(({ value }) => value && findSiteId(context.catalog, value));
  const [from, to] = [
    filter.from ? parseMoment(filter.from) : -Infinity,
    filter.to ? parseMoment(filter.to) : Infinity,
  ];
  const isWanted = ({ site, timestamp }: RowOf<'restarts'>): boolean =>
    (sites.length === 0 || sites.includes(site)) && Date.parse(timestamp) >= from && Date.parse(timestamp) < to;
  const hasSecondHeader = context.catalog.files.some(({ directives }) => directives > HEADER_LINES);
  if (!hasSecondHeader || !chosenSources(context.catalog, filter).includes('logs')) return wholeTable([], sql);
  const stored = await context.aggregate('restarts', edgesSql(context, 'logs'));
  return wholeTable((await context.remembered<RowOf<'restarts'>>(restartsSql(stored))).filter(isWanted), sql);
}
