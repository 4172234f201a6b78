import { Failure } from '../../common/failure';
import { isOnOutcome, withoutConditions } from '../../common/outcome';
import type { Filter } from '../../common/protocol/filter';
import type { Period, ReportArguments, ReportResult, RowOf } from '../../common/protocol/reports';
import { counted } from '../../common/units';
import { parseMoment } from '../../common/time';
import { HAS_LATENCY } from '../sql/meaning';
import { type ReportContext, isLogged, queryGroupedPage, timeTakenNotices } from './context';
import { errorGroups } from './errors';
import { resourceSql } from './fields';
import { timeStatsSql } from './timeStats';
import { periodSql } from '../sql/time';
import { fromRequests } from './where';

/** The smallest rise in a mean that counts. With few requests it must be larger, because their mean varies by chance. */
const MIN_RATIO = 1.2;
const MIN_RISE_MS = 10;

/** A filter without a period, and the SQL condition of each period. */
export interface PeriodFilters {
  filter: Filter;
  before: string;
  after: string;
}

/** The two periods replace the filter's own period. */
export function buildPeriodFilters({
  filter,
  before,
  after,
}: {
  filter: Filter;
  before: Period;
  after: Period;
}): PeriodFilters {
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

/** Says which period has no requests, if either has none. */
async function emptyPeriodNotices(context: ReportContext, { filter, before, after }: PeriodFilters): Promise<string[]> {
  const [{ first, second }] = await context.remembered<{ first: boolean; second: boolean }>(
    `SELECT count(*) FILTER (WHERE ${before}) > 0 AS first, count(*) FILTER (WHERE ${after}) > 0 AS second
${fromRequests(context, filter, `(${before} OR ${after})`)}`,
  );
  if (first && second) return [];
  const subject = first || second ? `The ${first ? 'second' : 'first'} period has no` : 'Neither period has any';
  const matching = filter.conditions.length > 0 ? ' that match the filter' : '';
  return [`${subject} requests${matching}, so there is nothing to compare.`];
}

/** Resources whose mean time rose, ranked by the total waiting time that the rise added. */
export async function slower(
  context: ReportContext,
  params: ReportArguments<'slower'>,
): Promise<ReportResult<'slower'>> {
  const periods = buildPeriodFilters(params);
  const { filter, before, after } = periods;
  const keys = { resource: resourceSql(context.dialect, params.by) };
  const stats = (period: string): string => timeStatsSql(context, { filter, keys, where: [period, HAS_LATENCY] });
  const fromBoth = `FROM (
${stats(before)}
) AS a JOIN (
${stats(after)}
) AS b ON a.resource = b.resource
WHERE least(a.count, b.count) >= ${params.minCount}`;
  const select = `SELECT a.resource, a.count AS before_count, b.count AS after_count,
  a.mean_ms AS before_mean_ms, b.mean_ms AS after_mean_ms, a.p95_ms AS before_p95_ms, b.p95_ms AS after_p95_ms,
  round(b.mean_ms / greatest(a.mean_ms, 1), 3) AS ratio, round((b.mean_ms - a.mean_ms) * b.count, 3) AS added_ms
${fromBoth}
  AND b.mean_ms >= a.mean_ms * greatest(${MIN_RATIO}, 1 + 2 / sqrt(least(a.count, b.count))) AND b.mean_ms - a.mean_ms >= ${MIN_RISE_MS}`;
  const table = await queryGroupedPage<RowOf<'slower'>>(
    context,
    `SELECT * FROM (\n${select}\n) AS compared`,
    ['-added_ms', 'resource'],
    params.page,
  );
  if (table.total > 0) return { ...table, isComparable: true };

  const notices = [...timeTakenNotices(context, filter), ...(await emptyPeriodNotices(context, periods))];
  if (notices.length === 0 && (await context.rows(`SELECT a.resource ${fromBoth} LIMIT 1`)).length === 0)
    notices.push(
      `No ${params.by === 'route' ? 'route' : 'resource'} has at least ${counted(params.minCount, 'request')} in both periods, so there is nothing to compare.`,
    );
  return { ...table, notices, isComparable: notices.length === 0 };
}

/** Errors in the second period whose status and resource do not occur together in the first. */
export async function newErrors(
  context: ReportContext,
  params: ReportArguments<'newErrors'>,
): Promise<ReportResult<'newErrors'>> {
  const { filter, before, after } = buildPeriodFilters(params);
  const grouping = {
    resource: resourceSql(context.dialect, params.by),
    where: [`(${before} OR ${after})`],
    having: `count(*) FILTER (WHERE ${before}) = 0`,
  };
  const table = await errorGroups(context, filter, grouping, params.page);
  // With `status=500`, a period that had only other statuses is still evidence that the error did not occur.
  const notices = await emptyPeriodNotices(context, { filter: withoutConditions(filter, isOnOutcome), before, after });
  if (table.total === 0 && !isLogged(context, filter, 'sc_status'))
    notices.push('The status is not logged, so there are no errors to compare.');
  return { ...table, notices: [...table.notices, ...notices], isComparable: notices.length === 0 };
}
