import { DateTime, Info } from 'luxon';

const QUARTER_HOUR_MS = 900_000;

/** An IANA name such as `Europe/Berlin`, or a fixed offset such as `UTC-5`. */
export function isTimeZone(name: string): boolean {
  return Info.normalizeZone(name).isValid;
}

/** Turns a wall-clock time of `zone`, given as if it were UTC, into real UTC. */
export function localToUtc(zone: string): (wallClock: number) => number {
  let quarter = NaN;
  let shift = 0;
  return (wallClock) => {
    // Offsets change on quarter hours only, and looking one up is slow.
    const start = Math.floor(wallClock / QUARTER_HOUR_MS) * QUARTER_HOUR_MS;
    if (start !== quarter) {
      quarter = start;
      shift = DateTime.fromMillis(start, { zone: 'utc' }).setZone(zone, { keepLocalTime: true }).toMillis() - start;
    }
    return wallClock + shift;
  };
}
