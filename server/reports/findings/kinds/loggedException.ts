import { EXCEPTION_KEY, IS_REJECTION, LATEST_REASON } from '../../events/exceptions';
import { fromEvents } from '../../events/groups';
import type { Reason } from '../../events/history';
import type { Owner } from '../../events/owners';
import { findEventSite, readServerHistory } from '../baselines/events';
import { adviseOnReason, describeEnd, describeReasons } from '../eventWording';
import { readsEvents, selectNoRequests } from '../fromEvents';
import { scoreHarm } from '../harm';
import type { Kind } from '../kind';
import { cover, minuteAt } from '../spans';
import { formatTimes } from '../wording';

/** Where there is a web log, it has already shown what hurt the visitors, so more is asked of the rest. */
const MIN_TIMES = { withWebLog: 10, alone: 2 };
const MAX_CANDIDATES = 50;

interface Thrown extends Reason, Owner {
  key: string;
  count: number;
  minutes: number;
  first_ms: number;
  last_ms: number;
  /** The path, if all were for one. */
  resource: string | null;
}

/** One that is only ever logged as a warning was handled. ASP.NET, though, logs every exception as one. */
const IS_UNHANDLED = "level IN ('critical', 'error') OR provider LIKE 'ASP.NET%'";
/** The exceptions of a failed start or a crash belong to those findings. */
const IS_OWN = `kind = 'exception' AND exception IS NOT NULL AND is_kudu IS NOT TRUE AND NOT ${IS_REJECTION}
  AND (resource IS NOT NULL OR exception NOT IN (SELECT exception FROM server_events WHERE kind IN ('failed-start', 'crash') AND exception IS NOT NULL))`;

/** The same exception was logged again and again. */
export const loggedException: Kind<Thrown, undefined> = {
  id: 'exception',
  title: 'Exceptions',
  category: 'broken',
  isFromEvents: true,

  async detect(baselines) {
    if (!readsEvents(baselines)) return [];
    const { context, filter } = baselines;
    const { owners } = await readServerHistory(baselines);
    const { loggedSites, concerns, files } = owners;
    const rows =
      await context.rows<Thrown>(`SELECT ${EXCEPTION_KEY} AS key, site, app_pool, count(*) AS count, ${LATEST_REASON},
  count(DISTINCT date_trunc('minute', timestamp)) AS minutes, epoch_ms(min(timestamp)) AS first_ms, epoch_ms(max(timestamp)) AS last_ms,
  CASE WHEN min(lower(resource)) = max(lower(resource)) AND count(resource) = count(*) THEN min(resource) END AS resource
FROM (SELECT * ${await fromEvents(context, filter, IS_OWN)}) AS thrown
GROUP BY 1, 2, 3, regexp_extract(thrown.file, '^.*[\\\\/]') HAVING bool_or(${IS_UNHANDLED})
ORDER BY 4 DESC, 1 LIMIT ${MAX_CANDIDATES}`);
    const hasWebLog = (row: Thrown): boolean => loggedSites.some((site) => concerns(row, site) !== false);
    const isWanted = (row: Thrown): boolean =>
      hasWebLog(row)
        ? row.count >= MIN_TIMES.withWebLog
        : row.count >= MIN_TIMES.alone && (loggedSites.length === 0 || files.get(row.file)?.is_app_service === true);
    return rows.filter(isWanted).map((facts) => ({
      ...{ site: findEventSite(owners, facts), ...cover([facts.first_ms, facts.last_ms].map(minuteAt)) },
      ...{ harm: score(facts), isStanding: true, facts },
    }));
  },

  select: selectNoRequests,
  harm: ({ problem }) => score(problem.anomalies[0].facts),

  async explain(baselines, { problem }) {
    const { facts } = problem.anomalies[0];
    const { why, records } = describeReasons([{ reason: facts, count: facts.count }], () => '');
    const { owners } = await readServerHistory(baselines);
    return {
      why: [...why, describeEnd(baselines.clock, owners, facts.file, facts.last_ms)],
      records,
      advice: adviseOnReason(facts),
      explained: [facts.key],
    };
  },

  describe({ problem }) {
    const { exception, count, resource } = problem.anomalies[0].facts;
    return `the application logged ${exception?.split('.').at(-1)} ${formatTimes(count)}${resource ? `, in requests for ${resource}` : ''}`;
  },
};

/** Events do not say how many people were hit, so each minute is taken for one. */
const score = ({ count, minutes }: Thrown): number => scoreHarm('standingFault', count, minutes);
