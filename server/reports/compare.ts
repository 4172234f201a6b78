import { Failure } from '../../common/failure';
import type { Filter } from '../../common/protocol/filter';
import type { Period, ReportArguments, ReportResult, RowOf } from '../../common/protocol/reports';
import { HAS_LATENCY } from '../sql/meaning';
import { type ReportContext, queryGroupedPage, timeTakenNotices } from './context';
import { errorGroups } from './errors';
import { resourceSql } from './fields';
import { timeStatsSql } from './timeStats';
import { parseMoment, periodSql } from './where';

/** The smallest rise in a mean that counts. With few requests it must be larger, because their mean varies by chance. */
const MIN_RATIO = 1.2;
const MIN_RISE_MS = 10;

/** The two periods replace the filter's own period. */
function buildPeriodFilters({ filter, before, after }: { filter: Filter; before: Period; after: Period }): {
  filter: Filter;
  before: string;
  after: string;
} {
  const [[beforeFrom, beforeTo], [afterFrom, afterTo]] = [before, after].map(({ from, to }) => [
    parseMoment(from),
    parseMoment(to),
  ]);
  if (beforeFrom >= beforeTo || afterFrom >= afterTo) throw new Failure('Each period must end after it starts.');
  if (beforeFrom < afterTo && afterFrom < beforeTo) throw new Failure('The two periods overlap.');
  return {
    filter: { ...filter, from: undefined, to: undefined },
    before: periodSql(beforeFrom, beforeTo),
    after: periodSql(afterFrom, afterTo),
  };
}

/** Resources whose mean time rose, ranked by the total waiting time that the rise added. */
export async function slower(
  context: ReportContext,
  params: ReportArguments<'slower'>,
): Promise<ReportResult<'slower'>> {
  const { filter, before, after } = buildPeriodFilters(params);
  const keys = { resource: resourceSql(context.dialect, params.by) };
  const stats = (period: string): string => timeStatsSql(context, { filter, keys, where: [period, HAS_LATENCY] });
  const select = `SELECT a.resource, a.count AS before_count, b.count AS after_count,
  a.mean_ms AS before_mean_ms, b.mean_ms AS after_mean_ms, a.p95_ms AS before_p95_ms, b.p95_ms AS after_p95_ms,
  round(b.mean_ms / greatest(a.mean_ms, 1), 3) AS ratio, round((b.mean_ms - a.mean_ms) * b.count, 3) AS added_ms
FROM (
${stats(before)}
) AS a JOIN (
${stats(after)}
) AS b ON a.resource = b.resource
WHERE least(a.count, b.count) >= ${params.minCount}
  AND b.mean_ms >= a.mean_ms * greatest(${MIN_RATIO}, 1 + 2 / sqrt(least(a.count, b.count))) AND b.mean_ms - a.mean_ms >= ${MIN_RISE_MS}`;
  const table = await queryGroupedPage<RowOf<'slower'>>(
    context,
    `SELECT * FROM (\n${select}\n) AS compared`,
    ['-added_ms', 'resource'],
    params.page,
  );
  return { ...table, notices: timeTakenNotices(context, filter) };
}

/** Errors in the second period whose status and resource do not occur together in the first. */
export function newErrors(
  context: ReportContext,
  params: ReportArguments<'newErrors'>,
): Promise<ReportResult<'newErrors'>> {
  const { filter, before, after } = buildPeriodFilters(params);
  const grouping = {
    resource: resourceSql(context.dialect, params.by),
    where: [`(${before} OR ${after})`],
    having: `count(*) FILTER (WHERE ${before}) = 0`,
  };
  return errorGroups(context, filter, grouping, params.page);
}
