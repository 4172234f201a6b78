import { DAY_MS, HOUR_MS } from '../../../common/time';

/** The date in a name may be in local time, which is up to 14 hours from UTC. */
const ZONE_MS = 14 * HOUR_MS;
/** Telemetry is filed by its arrival, up to two days after the event. */
const LATE_MS = 2 * DAY_MS;

/** Patterns for the year, month, day and hour in an export's path, each with how much older an entry can be. */
const HOURLY: [RegExp, number][] = [
  [/\by=(\d{4})\/m=(\d\d)\/d=(\d\d)\/h=(\d\d)\//, LATE_MS],
  [/(?:^|\/)(\d{4})-(\d\d)-(\d\d)\/(\d\d)\/[^/]*\.blob$/, LATE_MS],
  // App Service names each file by its instance.
  [/(?:^|\/)(\d{4})\/(\d\d)\/(\d\d)\/(\d\d)\/[\da-f_-]+\.log$/, HOUR_MS],
];
const IIS_NAME = /(?:^|\/)(?:u_)?(?:ex|in|nc)(\d\d)(0[1-9]|1[0-2])(\d\d)?(\d\d)?(?:_x)?\.log(?:\.gz|\.zip)?$/i;

/** Returns the period in which a blob's entries must lie, judging by its name. */
function periodFromName(name: string): [from: number, to: number] {
  for (const [pattern, late] of HOURLY) {
    const [, year, month, day, hour] = pattern.exec(name)?.map(Number) ?? [];
    const start = Date.UTC(year, month - 1, day, hour);
    if (year) return [start - late, start + 2 * HOUR_MS];
  }
  const [, year, month, day, hour] = IIS_NAME.exec(name)?.map(Number) ?? [];
  if (!month) return [-Infinity, Infinity];
  const fullYear = year + (year < 70 ? 2000 : 1900);
  // Weekly files are named like the first days of the month.
  if (!day || (day <= 6 && Number.isNaN(hour)))
    return [Date.UTC(fullYear, month - 1, 1) - ZONE_MS, Date.UTC(fullYear, month, 7) + ZONE_MS];
  const start = Date.UTC(fullYear, month - 1, day, hour || 0);
  return [start - ZONE_MS, start + (Number.isNaN(hour) ? DAY_MS : HOUR_MS) + ZONE_MS];
}

/** Returns false only if the blob's name or modification time rules out an entry in the period. */
export function mayHoldPeriod(
  { name, modified }: { name: string; modified: number },
  { from, to }: { from?: string; to?: string },
): boolean {
  const [first, last] = periodFromName(name);
  return !(from && Math.min(last, modified + ZONE_MS) <= Date.parse(from)) && !(to && first >= Date.parse(to));
}
