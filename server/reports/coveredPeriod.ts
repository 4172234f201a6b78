import type { Filter } from '../../common/protocol/filter';
import type { ReportArguments, ReportResult } from '../../common/protocol/reports';
import { sum } from '../../common/statistics';
import { DAY_MS, isoTime } from '../../common/time';
import { type ReportContext, wholeTable } from './context';
import { fromEntries } from './where';

/** There were no web servers before this. */
const EARLIEST = Date.UTC(1991, 0, 1);
/** A log in local time can be ahead of this machine's clock. */
const MAX_AHEAD_MS = 2 * DAY_MS;
/** Entries with a possible date are strays only while they are this few. More of them are another log. */
const MAX_STRAY_SHARE = 0.01;
const MAX_STRAYS = 1000;
/** Strays are further from the rest than this, and further than this many times the rest's own length. */
const MIN_GAP_MS = 3 * DAY_MS;
const MIN_GAP_IN_LENGTHS = 2;

/** The times of a first and a last entry, in milliseconds. Both ends are included. */
export interface Extent {
  first: number;
  last: number;
}

/** The period that the logs really cover. A few entries that are dated far outside it are strays. */
export interface CoveredPeriod extends Extent {
  /** The same with the strays. */
  withStrays: Extent;
}

/** The entries of one UTC day. */
export type Day = Extent & { entries: number };

function daysSql(context: ReportContext, { source }: Pick<Filter, 'source'>): string {
  const { epochMs, divide } = context.dialect;
  return `SELECT ${epochMs('min(timestamp)')} AS first, ${epochMs('max(timestamp)')} AS last, count(*) AS entries
${fromEntries(context, { source, conditions: [] }, 'timestamp IS NOT NULL')}
GROUP BY ${divide(epochMs('timestamp'), DAY_MS)}
ORDER BY 1`;
}

/** Only the filter's source matters, so the query runs once for each load. Without any dated entry there is no period. */
export async function findCoveredPeriod(
  context: ReportContext,
  filter: Pick<Filter, 'source'>,
): Promise<CoveredPeriod | undefined> {
  return coverDays(await context.remembered<Day>(daysSql(context, filter)));
}

/** Finds the period from the days that have entries, in order. */
export function coverDays(days: Day[]): CoveredPeriod | undefined {
  if (days.length === 0) return undefined;
  let [from, to] = findCore(days).map((day) => days.indexOf(day));
  const isNear = (gap: number): boolean =>
    gap <= Math.max(MIN_GAP_MS, MIN_GAP_IN_LENGTHS * (days[to].last - days[from].first));
  for (;;) {
    if (from > 0 && isNear(days[from].first - days[from - 1].last)) from--;
    else if (to + 1 < days.length && isNear(days[to + 1].first - days[to].last)) to++;
    else break;
  }
  const withStrays = { first: days[0].first, last: days[days.length - 1].last };
  return { first: days[from].first, last: days[to].last, withStrays };
}

/** Returns the first and the last day that cannot be strays. */
function findCore(all: Day[]): [Day, Day] {
  const countEntries = (days: Day[]): number => sum(days, ({ entries }) => entries);
  const possible = all.filter(({ first }) => first >= EARLIEST && first <= Date.now() + MAX_AHEAD_MS);
  // If most of a log is dated wrongly, its lines are still in order.
  const days = countEntries(possible) * 2 >= countEntries(all) ? possible : all;
  const maxStrays = Math.min(MAX_STRAYS, Math.round(countEntries(days) * MAX_STRAY_SHARE));
  const skipStrays = (ordered: Day[]): Day => {
    let skipped = 0;
    return ordered.find(({ entries }) => (skipped += entries) > maxStrays) as Day;
  };
  return [skipStrays(days), skipStrays(days.toReversed())];
}

export async function coveredPeriod(
  context: ReportContext,
  { filter }: ReportArguments<'coveredPeriod'>,
): Promise<ReportResult<'coveredPeriod'>> {
  const period = await findCoveredPeriod(context, filter);
  const rows = period ? [{ first: isoTime(period.first), last: isoTime(period.last) }] : [];
  return wholeTable(rows, '');
}
