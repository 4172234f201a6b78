import type { Clock } from '../../../../common/clock';
import type { Filter } from '../../../../common/protocol/filter';
import { groupBy, maxBy, median, sum } from '../../../../common/statistics';
import { DAY_MS, MINUTE_MS, isoTime } from '../../../../common/time';
import { counted } from '../../../../common/units';
import type { ReportContext } from '../../context';
import { type Day, coverDays, findCoveredPeriod } from '../../coveredPeriod';
import { fromEntries } from '../../where';
import { type Span, cover, during, floorTo, minuteAt, overlap } from '../spans';
import type { Site } from '../timeSeries';
import { formatMoment } from '../wording';
import type { Minutes } from './minutes';

/** Lines whose time stamp cannot be right. They say nothing about when something happened. */
export interface BadStamps {
  /** A condition on the columns `site` and `minute_ms` of an aggregate. */
  isBadSql: string;
  leaveOut(site: Site, minutes: Minutes): Minutes;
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
export async function findCovered({ context, filter }: Omit<Logs, 'siteSql'>, all: Map<Site, Minutes>): Promise<Span> {
  // Without conditions, the minutes are those of all the logs, which saves a pass over them.
  const covered = filter.conditions.length > 0 ? await findCoveredPeriod(context, filter) : coverDays(listDays(all));
  return covered ? cover([covered.first, covered.last].map(minuteAt)) : { from: 0, to: 0 };
}

function listDays(all: Map<Site, Minutes>): Day[] {
  const days = new Map<number, Day>();
  for (const minutes of all.values()) {
    for (let at = 0; at < minutes.length;) {
      const from = floorTo(minutes.from(at), DAY_MS);
      const [first, next] = [minutes.from(at), minutes.indexAt(from + DAY_MS)];
      const day = days.get(from) ?? { first, last: first, entries: 0 };
      days.set(from, {
        first: Math.min(day.first, first),
        last: Math.max(day.last, minutes.from(next - 1)),
        entries: day.entries + minutes.sum('entries', { from, to: from + DAY_MS }),
      });
      at = next;
    }
  }
  return [...days.values()].sort((a, b) => a.first - b.first);
}

/** Frozen stamps are looked for in the time that is `known`. The notices are about the user's `period` only. */
export async function findBadStamps(
  logs: Logs,
  all: Map<Site, Minutes>,
  { covered, known, period }: Record<'covered' | 'known' | 'period', Span>,
): Promise<BadStamps> {
  const stamps = await findFrozenStamps(logs, all, known);
  const frozen = stamps.map(({ site, at_ms }) => ({ site, ...minuteAt(at_ms) }));
  const frozenAt = groupBy(frozen, ({ from }) => from);
  const strays = [...all.values()].flatMap((minutes) => [
    minutes.during({ from: -Infinity, to: covered.from }).during(period),
    minutes.during({ from: covered.to, to: Infinity }).during(period),
  ]);
  const frozenInPeriod = stamps.filter(({ at_ms }) => overlap(minuteAt(at_ms), period));
  const isFrozen = (site: Site, minuteMs: number): boolean =>
    frozen.length > 0 && (frozenAt.get(minuteMs)?.some((minute) => minute.site === site) ?? false);
  const isFrozenSql = ({ site, from }: Span & { site: Site }): string =>
    `minute_ms = ${from} AND site IS NOT DISTINCT FROM ${site === null ? 'NULL' : logs.context.dialect.text(site)}`;
  return {
    isBadSql: `(${[`minute_ms < ${covered.from}`, `minute_ms >= ${covered.to}`, ...frozen.map(isFrozenSql)].join(' OR ')})`,
    leaveOut(site, minutes) {
      const dated = minutes.during(covered);
      return frozen.length > 0 ? dated.where((index) => !isFrozen(site, dated.from(index))) : dated;
    },
    frozen,
    notices: [...describeFrozen(logs.clock, frozenInPeriod), ...describeStrays(logs.clock, strays)],
  };
}

/** When a server's clock is set back, IIS repeats the latest time that it has logged until the clock has caught up. */
async function findFrozenStamps(
  { context, filter, siteSql }: Logs,
  all: Map<Site, Minutes>,
  known: Span,
): Promise<Stamp[]> {
  const suspects = [...all]
    .flatMap(([site, minutes]) => findSuspects(site, minutes).filter((minute) => overlap(minute, known)))
    .sort((a, b) => Number(endsDay(b.to)) - Number(endsDay(a.to)) || b.entries - a.entries || a.from - b.from)
    .slice(0, MAX_SUSPECTS);
  if (suspects.length === 0) return [];
  const { from, to } = cover(suspects);
  const stamps = await context.rowsDuring<Stamp>(
    { from: isoTime(from), to: isoTime(to) },
    `SELECT ${siteSql} AS site, file, ${context.dialect.epochMs('timestamp')} AS at_ms, count(*) AS entries,
  max(line) - min(line) + 1 - count(*) AS skipped_lines, count(DISTINCT c_ip) AS clients, count(*) FILTER (WHERE time_taken >= ${HANG_MS}) AS waited
${fromEntries(context, { source: filter.source, conditions: [] }, "source = 'logs'", `(${suspects.map(during).join(' OR ')})`)}
GROUP BY 1, 2, 3 HAVING count(*) >= ${MIN_FROZEN_LINES} ORDER BY 3, 2, 1`,
  );
  return stamps.filter(({ site, at_ms, entries, skipped_lines, clients, waited }) => {
    const minute = suspects.find((suspect) => suspect.site === site && suspect.from === minuteAt(at_ms).from);
    if (!minute || entries < MIN_SHARE_OF_MINUTE * minute.entries || waited * 2 >= entries) return false;
    return endsDay(at_ms + 1000) || skipped_lines >= LINES_OF_TWO_HEADERS || clients >= MIN_FROZEN_CLIENTS;
  });
}

const endsDay = (moment: number): boolean => moment % DAY_MS === 0;

/** The busy minutes that end a day, or that follow a silence, and are far busier than those beside them. */
function findSuspects(site: Site, minutes: Minutes): (Span & { site: Site; entries: number })[] {
  const isSuspect = (index: number): boolean => {
    const entries = minutes.entries[index];
    if (entries < MIN_FROZEN_LINES) return false;
    const from = minutes.from(index);
    if (endsDay(minutes.to(index))) {
      const before = minutes.sum('entries', { from: from - BEFORE_MIDNIGHT_MS, to: from });
      return entries * BEFORE_MIDNIGHT_MS >= MIN_RISE_AT_MIDNIGHT * MINUTE_MS * before;
    }
    const followsSilence = index > 0 && minutes.pauseBefore(index) >= MIN_SILENCE_BEFORE_MS;
    return followsSilence && entries >= 5 * median(minutes.entries.subarray(index + 1, index + 6));
  };
  const suspects = [];
  for (let index = 0; index < minutes.length; index++)
    if (isSuspect(index)) suspects.push({ site, ...minuteAt(minutes.from(index)), entries: minutes.entries[index] });
  return suspects;
}

function describeFrozen(clock: Clock, stamps: Stamp[]): string[] {
  if (stamps.length === 0) return [];
  const { file, entries, at_ms } = maxBy(stamps, (stamp) => stamp.entries);
  const others = stamps.length > 1 ? ` The same happened ${counted(stamps.length - 1, 'more time')}.` : '';
  return [
    `The time stamps are frozen in ${file.split(/[\\/]/).at(-1)}: ${counted(entries, 'line')} all say ${clock.full(at_ms)} ${clock.zone}, as happens after the server's clock is changed.${others} Such lines are left out of the search for outages, bursts and surges.`,
  ];
}

function describeStrays(clock: Clock, strays: Minutes[]): string[] {
  const example = strays.find(({ length }) => length > 0);
  if (!example) return [];
  const lines = sum(strays, (minutes) => minutes.sum('entries'));
  return [
    `${counted(lines, 'line has', 'lines have')} a time stamp far outside the rest of the logs, such as ${formatMoment(clock, example.from(0))}. Findings leave such lines out.`,
  ];
}
