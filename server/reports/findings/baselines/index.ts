import type { Filter } from '../../../../common/protocol/filter';
import { groupBy } from '../../../../common/statistics';
import { MINUTE_MS } from '../../../../common/time';
import { LABELS } from '../../../sql/labels';
import type { ReportContext } from '../../context';
import { type AggregateName, aggregatesSql, total } from '../aggregates';
import { type BadStamps, findBadStamps } from './badStamps';
import type { Minute, Site } from './minute';
import { baselineTimesSql } from './times';

export type { Minute, Site };

/** All that a detector may use: the aggregates of the filtered requests, and their baselines. */
export interface Baselines {
  context: ReportContext;
  filter: Filter;
  /** Whether the filter keeps all traffic of the sites or servers that it selects, but for bots and the like. */
  isWholeTraffic: boolean;
  /** The site of the logs, where there is just one. */
  onlySite: string | null;
  /** SQL for a request's site. */
  siteSql: string;
  /** Subqueries with the columns of `aggregatesSql` and `site`, and the routes' baseline times. */
  tables: Record<AggregateName | 'baselineTimes', string>;
  /** Makes an aggregate that only one kind needs. `sql` selects `site AS logged_site`. */
  aggregate(name: string, sql: string): Promise<string>;
  /** In time order, without the minutes whose time stamps are wrong. */
  minutes: Map<Site, Minute[]>;
  badStamps: BadStamps;
}

/** Makes the aggregates, and runs `use` while they are held. */
export function withBaselines<T>(
  context: ReportContext,
  filter: Filter,
  use: (baselines: Baselines) => Promise<T>,
): Promise<T> {
  return context.withAggregates(async (aggregateChunks) => {
    // Working out a label defines `requests` anew, after which Spark would not use the aggregates that it has cached.
    for (const label of LABELS) await context.labelled(label);
    const queries = aggregatesSql(context, filter);
    const [{ sites, site }] = await context.rows<{
      sites: number;
      site: Site;
    }>(`SELECT count(*) AS sites, min(logged_site) AS site FROM (
SELECT DISTINCT logged_site FROM ${await aggregateChunks('minutes', queries.minutes)} AS minutes WHERE served > 0) AS named`);
    // With one site, the lines of HTTPERR that name none are its too.
    const siteSql = (column: string): string => (sites > 1 ? column : 'CAST(NULL AS STRING)');
    const aggregate = async (name: string, sql: string): Promise<string> =>
      `(SELECT *, ${siteSql('logged_site')} AS site FROM ${await aggregateChunks(name, sql)} AS chunks)`;
    const tables = { ...queries };
    for (const name of Object.keys(queries) as AggregateName[]) tables[name] = await aggregate(name, queries[name]);

    const allMinutes = await context.rows<Minute>(minutesSql(tables.minutes, context));
    const badStamps = await findBadStamps({ context, filter, siteSql: siteSql('site') }, allMinutes);
    const minutes = groupBy(
      allMinutes.filter((minute) => !badStamps.isBad(minute.site, minute.from)),
      ({ site }) => site,
    );
    return context.kept(baselineTimesSql(tables.routeHours), (baselineTimes) =>
      use({
        context,
        filter,
        isWholeTraffic: filter.conditions.every(
          ({ field, value }) => ['site', 'server'].includes(field) || value === 'false',
        ),
        onlySite: sites === 1 ? site : null,
        siteSql: siteSql('site'),
        tables: { ...tables, baselineTimes },
        aggregate,
        minutes,
        badStamps,
      }),
    );
  });
}

function minutesSql(minutes: string, { dialect }: ReportContext): string {
  return `SELECT site, minute_ms AS ${dialect.name('from')}, minute_ms + ${MINUTE_MS} AS ${dialect.name('to')},
  ${['entries', 'requests', 'served'].map((column) => `${total(column)} AS ${column}`).join(', ')}, min(first_ms) AS first_ms
FROM ${minutes} AS minutes GROUP BY site, minute_ms ORDER BY site NULLS LAST, minute_ms`;
}

/** Wraps work that several kinds need, so that it is done once for a set of baselines. */
export function shared<Result>(
  work: (baselines: Baselines) => Promise<Result>,
): (baselines: Baselines) => Promise<Result> {
  const results = new WeakMap<Baselines, Promise<Result>>();
  return (baselines) => {
    const result = results.get(baselines) ?? work(baselines);
    results.set(baselines, result);
    return result;
  };
}
