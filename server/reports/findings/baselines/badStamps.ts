import { groupBy, maxBy, median, sum } from '../../../../common/statistics';
import type { Filter } from '../../../../common/protocol/filter';
import { DAY_MS, MINUTE_MS, plainTime } from '../../../../common/time';
import { counted } from '../../../../common/units';
import type { ReportContext } from '../../context';
import { fromEntries } from '../../where';
import { type Span, during, minuteAt } from '../spans';
import type { Minute, Site } from './minute';

/** Lines whose time stamp cannot be right. They say nothing about when something happened. */
export interface BadStamps {
  isBad(site: Site, minuteMs: number): boolean;
  /** The minutes in which a log's clock stood still. */
  frozen: (Span & { site: Site })[];
  notices: string[];
}

/** There were no web servers before this. */
const EARLIEST = Date.UTC(1991, 0, 1);
/** A log in local time can be ahead of this machine's clock. */
const MAX_AHEAD_MS = 2 * DAY_MS;

const MIN_FROZEN_LINES = 20;
const MIN_SILENCE_BEFORE_MS = 5 * MINUTE_MS;
const MIN_SHARE_OF_MINUTE = 0.8;
/** IIS writes a header of four lines after 15 idle minutes, so two of them cannot fall in one second. */
const LINES_OF_TWO_HEADERS = 8;
/** One page view is many lines in one second, but not from this many clients. */
const MIN_FROZEN_CLIENTS = 20;
/** After a hang, many requests really do end together. */
const HANG_MS = 10_000;
const MAX_SUSPECTS = 100;

interface Stamp {
  site: Site;
  file: string;
  at_ms: number;
  entries: number;
  skipped_lines: number;
  clients: number;
  waited: number;
}

interface Logs {
  context: ReportContext;
  filter: Filter;
  siteSql: string;
}

export async function findBadStamps(logs: Logs, minutes: Minute[]): Promise<BadStamps> {
  const latest = Date.now() + MAX_AHEAD_MS;
  const isImpossible = (moment: number): boolean => moment < EARLIEST || moment > latest;
  const impossible = minutes.filter(({ from }) => isImpossible(from));
  // If the whole log is dated wrongly, its lines are still in order.
  const strays = impossible.length * 2 < minutes.length ? impossible : [];
  const stamps = await findFrozenStamps(logs, minutes);
  const frozen = stamps.map(({ site, at_ms }) => ({ site, ...minuteAt(at_ms) }));
  const bad = groupBy([...frozen, ...strays], ({ from }) => from);
  return {
    isBad: (site, minuteMs) => bad.get(minuteMs)?.some((minute) => minute.site === site) ?? false,
    frozen,
    notices: [...describeFrozen(stamps), ...describeStrays(strays)],
  };
}

/** When a server's clock is set back, IIS repeats the latest time that it has logged until the clock has caught up. */
async function findFrozenStamps({ context, filter, siteSql }: Logs, minutes: Minute[]): Promise<Stamp[]> {
  const suspects = [...groupBy(minutes, ({ site }) => site).values()]
    .flatMap((own) => own.filter((_, index) => isSuspect(own, index)))
    .sort((a, b) => Number(endsDay(b.to)) - Number(endsDay(a.to)) || b.entries - a.entries || a.from - b.from)
    .slice(0, MAX_SUSPECTS);
  if (suspects.length === 0) return [];
  const stamps =
    await context.rows<Stamp>(`SELECT ${siteSql} AS site, file, ${context.dialect.epochMs('timestamp')} AS at_ms, count(*) AS entries,
  max(line) - min(line) + 1 - count(*) AS skipped_lines, count(DISTINCT c_ip) AS clients, count(*) FILTER (WHERE time_taken >= ${HANG_MS}) AS waited
${fromEntries(context, { source: filter.source, conditions: [] }, "source = 'logs'", `(${suspects.map(during).join(' OR ')})`)}
GROUP BY 1, 2, 3 HAVING count(*) >= ${MIN_FROZEN_LINES} ORDER BY 3, 2, 1`);
  return stamps.filter(({ site, at_ms, entries, skipped_lines, clients, waited }) => {
    const minute = suspects.find((suspect) => suspect.site === site && suspect.from === minuteAt(at_ms).from);
    if (!minute || entries < MIN_SHARE_OF_MINUTE * minute.entries || waited * 2 >= entries) return false;
    return endsDay(at_ms + 1000) || skipped_lines >= LINES_OF_TWO_HEADERS || clients >= MIN_FROZEN_CLIENTS;
  });
}

const endsDay = (moment: number): boolean => moment % DAY_MS === 0;

/** A busy minute that ends the day, or that follows a silence and is far busier than the minutes after it. */
function isSuspect(minutes: Minute[], index: number): boolean {
  const { from, to, entries } = minutes[index];
  if (entries < MIN_FROZEN_LINES) return false;
  if (endsDay(to)) return true;
  const next = minutes.slice(index + 1, index + 6).map((minute) => minute.entries);
  return index > 0 && from - minutes[index - 1].to >= MIN_SILENCE_BEFORE_MS && entries >= 5 * median(next);
}

const CONSEQUENCE = 'Such lines are left out of the search for outages, bursts and surges.';

function describeFrozen(stamps: Stamp[]): string[] {
  if (stamps.length === 0) return [];
  const { file, entries, at_ms } = maxBy(stamps, (stamp) => stamp.entries);
  const others = stamps.length > 1 ? ` The same happened ${counted(stamps.length - 1, 'more time')}.` : '';
  return [
    `The time stamps are frozen in ${file.split(/[\\/]/).at(-1)}: ${counted(entries, 'line')} all say ${plainTime(at_ms)} UTC, as happens after the server's clock is changed.${others} ${CONSEQUENCE}`,
  ];
}

function describeStrays(strays: Minute[]): string[] {
  if (strays.length === 0) return [];
  const lines = sum(strays, ({ entries }) => entries);
  return [
    `${counted(lines, 'line has', 'lines have')} an impossible time stamp, such as ${plainTime(strays[0].from).slice(0, 16)} UTC. ${CONSEQUENCE}`,
  ];
}
