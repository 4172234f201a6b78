import type { Clock } from '../../../../common/clock';
import type { Filter } from '../../../../common/protocol/filter';
import { allDone } from '../../../../common/queue';
import { DAY_MS, HOUR_MS, MINUTE_MS, isoTime, parseMoment } from '../../../../common/time';
import { type AggregateName, aggregate, aggregateFiltered, isHandshakeSql } from '../../aggregates';
import type { ReportContext } from '../../context';
import { type Span, floorTo } from '../spans';
import type { Site } from '../timeSeries';
import { type BadStamps, findBadStamps, findCovered } from './badStamps';
import { strangersSql } from './strangers';
import { Minutes, readMinutes } from './minutes';
import { baselineTimesSql } from './times';

export type { Minutes, Site };

/** What is normal is learnt from this long before a chosen period, which has each weekday four times. */
const HISTORY_BEFORE_MS = 28 * DAY_MS;
/** This much after it shows how an incident ended. */
const HISTORY_AFTER_MS = DAY_MS;

export interface Question {
  context: ReportContext;
  filter: Filter;
  clock: Clock;
  /** Whether the filter's period ends at this moment. */
  untilNow: boolean;
}

/** All that a detector may use: the aggregates of the filtered requests, and their baselines. */
export interface Baselines extends Question {
  /** The filter's period. An open end is infinite. */
  period: Span;
  /** The same with the weeks around the period, to tell what is unusual in it. Without a period, it is this object. */
  history: Baselines;
  /** Whether the filter keeps all traffic of the sites or servers that it selects, but for bots and the like. */
  isWholeTraffic: boolean;
  /** The site of the logs, where there is just one. */
  onlySite: string | null;
  /** SQL for a request's site. */
  siteSql: string;
  /** A condition on a request. Unlike the column `handshake`, it may be used in an aggregate. */
  isHandshake: string;
  /** Subqueries with the columns of the aggregates and `site`. `clients` and `strangers` are those of `history`. */
  tables: Record<Exclude<AggregateName, 'minutes'> | 'baselineTimes' | 'strangers', string>;
  /** Makes an aggregate that only one kind needs. `sql` selects `site AS logged_site` from the requests of `filter`. */
  aggregate(name: string, sql: string): Promise<string>;
  /** In time order, without the minutes whose time stamps are wrong. */
  minutes: Map<Site, Minutes>;
  badStamps: BadStamps;
}

/** Makes the aggregates. Its tables last only until the end of the caller's `withAggregates`. */
export async function learnBaselines(question: Question): Promise<Baselines> {
  const { context } = question;
  const isHandshake = await isHandshakeSql(context);
  // Detectors need these labels too, and working them out fills the gaps between the baselines' statements.
  const [baselines] = await allDone([learn(question, isHandshake), context.labels('monitor', 'scanner')]);
  return baselines;
}

async function learn(question: Question, isHandshake: string): Promise<Baselines> {
  const { context, filter } = question;
  const period = {
    from: filter.from ? parseMoment(filter.from) : -Infinity,
    to: filter.to ? parseMoment(filter.to) : Infinity,
  };
  const timeless = { source: filter.source, conditions: filter.conditions };
  const names = ['routeHours', 'errors', 'waits', 'clients'] as const;
  const makeAggregates = (own: Filter): Promise<string[]> =>
    allDone(names.map((name) => aggregate(context, own, isHandshake, name)));
  // The aggregates of all requests serve every period. Those under conditions are made for the history alone.
  const [{ sites, siteSql, bySite: all }, ofAllRequests] = await allDone([
    aggregate(context, timeless, isHandshake, 'minutes').then((table) => readMinutes(context, table)),
    filter.conditions.length === 0 ? makeAggregates(timeless) : undefined,
  ]);
  const withSite = (table: string): string => `(SELECT *, ${siteSql('logged_site')} AS site FROM ${table} AS chunks)`;

  const covered = await findCovered(question, all);
  // Whole days, so that a period that moves with the clock keeps its aggregates. A silent log has its history too.
  const known = {
    from: floorTo(Math.min(period.from, covered.to) - HISTORY_BEFORE_MS, DAY_MS),
    to: floorTo(period.to + HISTORY_AFTER_MS, DAY_MS) + DAY_MS,
  };
  const historyFilter = { ...timeless, from: toBound(known.from), to: toBound(known.to) };
  const [badStamps, tables] = await allDone([
    findBadStamps({ ...question, siteSql: siteSql('site') }, all, { covered, known, period }),
    ofAllRequests ?? makeAggregates(historyFilter),
  ]);
  const [routeHours, errors, waits, clients] = tables.map(withSite);
  const minutes = mapSites(all, (own, site) => badStamps.leaveOut(site, own.during(known)));
  const strangers = context.materialize('strangers', strangersSql(clients));

  const overlapsSql = (column: 'hour_ms' | 'minute_ms', { from, to }: Span): string => {
    const lengthMs = column === 'hour_ms' ? HOUR_MS : MINUTE_MS;
    return `${column} > ${Math.max(from, covered.from) - lengthMs} AND ${column} < ${Math.min(to, covered.to)}`;
  };
  const limit = (table: string, column: 'hour_ms' | 'minute_ms', span: Span): string =>
    `(SELECT * FROM ${table} AS unlimited WHERE ${overlapsSql(column, span)})`;
  const cutTo = async (name: string, span: Span, own: Filter): Promise<Omit<Baselines, 'history'>> => {
    const times = baselineTimesSql(context, limit(routeHours, 'hour_ms', known), overlapsSql('hour_ms', span));
    const [baselineTimes, strangerTable] = await allDone([context.materialize(name, times), strangers]);
    return {
      ...{ ...question, filter: own, period: span, isHandshake, badStamps, siteSql: siteSql('site') },
      isWholeTraffic: filter.conditions.every(
        ({ field, value }) => ['site', 'server'].includes(field) || value === 'false',
      ),
      onlySite: sites.length === 1 ? sites[0] : null,
      tables: {
        ...{ clients, baselineTimes, strangers: strangerTable },
        routeHours: limit(routeHours, 'hour_ms', span),
        errors: limit(errors, 'minute_ms', span),
        waits: limit(waits, 'minute_ms', span),
      },
      aggregate: async (kind, sql) => withSite(await aggregateFiltered(context, own, kind, sql)),
      minutes: mapSites(minutes, (own) => own.during(span)),
    };
  };
  const history = (await cutTo('routes', known, historyFilter)) as Baselines;
  history.history = history;
  return filter.from || filter.to ? { ...(await cutTo('routesInPeriod', period, filter)), history } : history;
}

const toBound = (moment: number): string | undefined => (Number.isFinite(moment) ? isoTime(moment) : undefined);

/** Sites that are left without minutes are left out. */
function mapSites(all: Map<Site, Minutes>, change: (own: Minutes, site: Site) => Minutes): Map<Site, Minutes> {
  const changed = [...all].map(([site, own]): [Site, Minutes] => [site, change(own, site)]);
  return new Map(changed.filter(([, own]) => own.length > 0));
}

export const minutesOf = ({ minutes }: Baselines, site: Site): Minutes => minutes.get(site) ?? Minutes.NONE;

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
