import { HOUR_MS } from '../../../../common/time';
import { type Baselines, shared } from '.';
import { joinBaselineTimes } from './times';

const MIN_POLL_MS = 10_000;
const MIN_POLLS_IN_A_ROW = 5;
/** A client that asks again as soon as it has an answer is waiting for this share of the time. */
const MIN_SHARE_WAITING = 0.7;
const MIN_SHARE_OF_ROUTE = 0.3;
/** Outlook Anywhere keeps its channels open for minutes, and they often end with a lost connection. */
const RPC_CHANNEL = '/rpc/rpcproxy.dll';

/** The routes that behave like long polls, whatever their names: clients keep a successful request open at all times. */
export const findPolledRoutes = shared(
  ({ context, history: { tables } }): Promise<{ route: string; is_main_use: boolean }[]> => {
    const period = 'max(minute_ms) + 60000 - min(started_ms)';
    return context.rows(`SELECT route, sum(polls) >= ${MIN_SHARE_OF_ROUTE} * max(route_requests) AS is_main_use FROM (
  SELECT site, route, sum(requests) AS polls FROM ${tables.waits} AS waits
  WHERE is_clean AND NOT held_open AND wait_ms >= ${MIN_POLL_MS}
  GROUP BY site, route, client, ${context.dialect.divide('minute_ms', HOUR_MS)}
  HAVING sum(entries) >= ${MIN_POLLS_IN_A_ROW} AND count(DISTINCT minute_ms) >= ${MIN_POLLS_IN_A_ROW}
    AND sum(wait_ms * entries) >= ${MIN_SHARE_WAITING} * (${period}) AND min(wait_ms) >= 0.5 * max(wait_ms)
) AS runs ${joinBaselineTimes(tables.baselineTimes)}
WHERE route <> '${RPC_CHANNEL}' GROUP BY 1
UNION ALL SELECT DISTINCT baseline_route, true FROM ${tables.baselineTimes} AS routes WHERE baseline_route = '${RPC_CHANNEL}'
ORDER BY 1`);
  },
);

/** The routes that are used for little else, so that their times mean nothing. */
export const findLongPolls = async (baselines: Baselines): Promise<string[]> =>
  (await findPolledRoutes(baselines)).flatMap(({ route, is_main_use }) => (is_main_use ? route : []));
