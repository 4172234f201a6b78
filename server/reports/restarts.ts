import type { Filter } from '../../common/protocol/filter';
import { type ReportArguments, type ReportResult, type RowOf } from '../../common/protocol/reports';
import { parseMoment } from '../../common/time';
import { type ReportContext, wholeTable } from './context';
import { findSiteId } from './siteNames';
import { fromEntries } from './where';

/** IIS writes four lines of header when logging starts again. One may lie in the block before. */
const MIN_SKIPPED_LINES = 3;
/** A log with no more directives than this has one header. */
const HEADER_LINES = 4;
/** Only blocks of lines that lack entries need sorting. */
const BLOCK_LINES = 256;

/** The `site` and `timestamp` of each entry that follows a header in the middle of a log. */
function restartsSql(context: ReportContext, source: Filter['source']): string {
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

/** Only the filter's source, period and sites apply, because a restart concerns the server and not the request that followed it. */
export async function restarts(
  context: ReportContext,
  { filter }: ReportArguments<'restarts'>,
): Promise<ReportResult<'restarts'>> {
  const sql = restartsSql(context, filter.source);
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
  return wholeTable(hasSecondHeader ? (await context.remembered<RowOf<'restarts'>>(sql)).filter(isWanted) : [], sql);
}
