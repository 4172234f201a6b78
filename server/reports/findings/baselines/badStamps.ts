import type { Clock } from '../../../../common/clock';
import type { Filter } from '../../../../common/protocol/filter';
import { groupBy, maxBy, median, sum } from '../../../../common/statistics';
import { DAY_MS, MINUTE_MS } from '../../../../common/time';
import { counted } from '../../../../common/units';
import type { ReportContext } from '../../context';
import { type Day, coverDays } from '../../coveredPeriod';
import { fromEntries } from '../../where';
import { type Span, cover, during, floorTo, minuteAt, overlap, sumDuring } from '../spans';
import { formatMoment } from '../wording';
import type { Minute, Site } from './minutes';

/** Lines whose time stamp cannot be right. They say nothing about when something happened. */
export interface BadStamps {
  isBad(site: Site, minuteMs: number): boolean;
  /** The minutes in which a log's clock stood still. */
  frozen: (Span & { site: Site })[];
  notices: string[];
}

const MIN_FROZEN_LINES = 20;
const MIN_SILENCE_BEFORE_MS = 5 * MINUTE_MS;
/** Frozen lines stand for many minutes, so theirs has at least this many times the traffic of the time before. */
const MIN_RISE_AT_MIDNIGHT = 2;
const BEFORE_MIDNIGHT_MS = 30 * MINUTE_MS;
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
  clock: Clock;
  siteSql: string;
}

/** The minutes that the logs really cover, without the strays that are dated far outside them. */
export function findCovered(minutes: Minute[]): Span {
  const days = new Map<number, Day>();
  for (const { from, entries } of minutes) {
    const day = days.get(floorTo(from, DAY_MS));
    if (!day) days.set(floorTo(from, DAY_MS), { first: from, last: from, entries });
    else
      [day.first, day.last, day.entries] = [Math.min(day.first, from), Math.max(day.last, from), day.entries + entries];
  }
  const covered = coverDays([...days.values()].sort((a, b) => a.first - b.first));
  return covered ? cover([covered.first, covered.last].map(minuteAt)) : { from: 0, to: 0 };
}

/** Frozen stamps are looked for in the time that is `known`. The notices are about the user's `period` only. */
export async function findBadStamps(
  logs: Logs,
  minutes: Minute[],
  { covered, known, period }: Record<'covered' | 'known' | 'period', Span>,
): Promise<BadStamps> {
  const stamps = await findFrozenStamps(logs, minutes, known);
  const frozen = stamps.map(({ site, at_ms }) => ({ site, ...minuteAt(at_ms) }));
  const frozenAt = groupBy(frozen, ({ from }) => from);
  const strays = minutes.filter((minute) => !overlap(minute, covered) && overlap(minute, period));
  const frozenInPeriod = stamps.filter(({ at_ms }) => overlap(minuteAt(at_ms), period));
  return {
    isBad: (site, minuteMs) =>
      minuteMs < covered.from ||
      minuteMs >= covered.to ||
      (frozen.length > 0 && (frozenAt.get(minuteMs)?.some((minute) => minute.site === site) ?? false)),
    frozen,
    notices: [...describeFrozen(logs.clock, frozenInPeriod), ...describeStrays(logs.clock, strays)],
  };
}

/** When a server's clock is set back, IIS repeats the latest time that it has logged until the clock has caught up. */
async function findFrozenStamps({ context, filter, siteSql }: Logs, minutes: Minute[], known: Span): Promise<Stamp[]> {
  const suspects = [...groupBy(minutes, ({ site }) => site).values()]
    .flatMap((own) => own.filter((minute, index) => isSuspect(own, index) && overlap(minute, known)))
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
  const before = { from: from - BEFORE_MIDNIGHT_MS, to: from };
  if (endsDay(to))
    return (
      entries * BEFORE_MIDNIGHT_MS >=
      MIN_RISE_AT_MIDNIGHT * MINUTE_MS * sumDuring(minutes, before, (one) => one.entries)
    );
  if (index === 0 || from - minutes[index - 1].to < MIN_SILENCE_BEFORE_MS) return false;
  return entries >= 5 * median(minutes.slice(index + 1, index + 6).map((minute) => minute.entries));
}

function describeFrozen(clock: Clock, stamps: Stamp[]): string[] {
  if (stamps.length === 0) return [];
  const { file, entries, at_ms } = maxBy(stamps, (stamp) => stamp.entries);
  const others = stamps.length > 1 ? ` The same happened ${counted(stamps.length - 1, 'more time')}.` : '';
  return [
    `The time stamps are frozen in ${file.split(/[\\/]/).at(-1)}: ${counted(entries, 'line')} all say ${clock.full(at_ms)} ${clock.zone}, as happens after the server's clock is changed.${others} Such lines are left out of the search for outages, bursts and surges.`,
  ];
}

function describeStrays(clock: Clock, strays: Minute[]): string[] {
  if (strays.length === 0) return [];
  const lines = sum(strays, ({ entries }) => entries);
  return [
    `${counted(lines, 'line has', 'lines have')} a time stamp far outside the rest of the logs, such as ${formatMoment(clock, strays[0].from)}. Findings leave such lines out.`,
  ];
}
