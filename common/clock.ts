import { Failure } from './failure';
import { DAY_MS, MINUTE_MS, isoTime, parseMoment, plainTime } from './time';
import { parseLength } from './typedValues';

type Time = string | number;

/** Zones change their offset on quarter hours only, and looking one up is slow. */
const QUARTER_HOUR_MS = 15 * MINUTE_MS;
const OFFSET = /^(?:UTC|GMT)?([+-])(1[0-4]|0?\d)(?::?([0-5]\d)(?::\d\d)?)?$/i;
const HAS_OFFSET = /:\d\d.*(?:Z|UTC|GMT|[+-]\d\d:?\d\d)$/i;
const RELATIVE = /^(?:now|(?:now ?)?-? ?([\d.]+) ?([smhd])(?: ago)?)$/i;

const toMoment = (time: Time): number => new Date(time).getTime();

/** Reads `UTC+2`, `GMT-03:30` or `+0530` as milliseconds. */
function parseOffset(text: string): number | undefined {
  const [, sign, hours, minutes = 0] = OFFSET.exec(text) ?? [];
  return sign ? Number(`${sign}1`) * (Number(hours) * 60 + Number(minutes)) * MINUTE_MS : undefined;
}

/** `+01:00`. */
export const formatOffset = (offsetMs: number): string =>
  (offsetMs < 0 ? '-' : '+') + plainTime(Math.abs(offsetMs)).slice(11, 16);

function createOffsetFormat(timeZone: string | undefined): Intl.DateTimeFormat {
  try {
    return new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
  } catch {
    throw new Failure(`"${timeZone}" is not a time zone. Write it like Europe/Berlin or UTC-5, or write local.`);
  }
}

/** Whether a typed time is `now`, or counts back from it, as `24h`, `-30m` and `7d ago` do. */
export const isRelativeTime = (text: string): boolean => RELATIVE.test(text.trim());

/** Shows and reads times in the reader's time zone. What is stored or sent is always UTC. */
export class Clock {
  /** The label of its times, such as `UTC`, `Europe/Berlin` or `UTC+05:30`. The constructor accepts it too. */
  readonly zone: string;
  private readonly offsetFormat?: Intl.DateTimeFormat;
  private readonly recent = { quarter: NaN, offsetMs: 0 };

  /** Takes an IANA name, an offset such as `UTC-5`, or `local` for this machine's zone. Without one it is UTC. */
  constructor(zone?: string) {
    const fixedMs = !zone || /^utc$/i.test(zone) ? 0 : parseOffset(zone);
    if (fixedMs === undefined) {
      this.offsetFormat = createOffsetFormat(/^local$/i.test(zone ?? '') ? undefined : zone);
      // Intl answers with old names, such as Asia/Calcutta, so a full name is kept as it was given.
      this.zone = zone?.includes('/') ? zone : this.offsetFormat.resolvedOptions().timeZone;
    } else {
      this.recent.offsetMs = fixedMs;
      this.zone = fixedMs === 0 ? 'UTC' : `UTC${formatOffset(fixedMs)}`;
    }
  }

  get isUtc(): boolean {
    return this.zone === 'UTC';
  }

  /** The zone's offset from UTC at a moment, in milliseconds. */
  offset(moment: number): number {
    const quarter = Math.floor(moment / QUARTER_HOUR_MS);
    if (this.offsetFormat && quarter !== this.recent.quarter) {
      const name = this.offsetFormat.formatToParts(moment).find(({ type }) => type === 'timeZoneName');
      Object.assign(this.recent, { quarter, offsetMs: parseOffset(name?.value ?? '') ?? 0 });
    }
    return this.recent.offsetMs;
  }

  /** `2024-03-01 14:10:00`. */
  full(time: Time): string {
    const moment = toMoment(time);
    return plainTime(moment + this.offset(moment)).slice(0, 19);
  }

  /** Like `full`, but leaves out the seconds if they are zero. */
  short(time: Time): string {
    return this.full(time).replace(/:00$/, '');
  }

  /** ISO 8601 with the zone's offset: `2024-03-01T15:10:00+01:00`. */
  iso(time: Time): string {
    const moment = toMoment(time);
    const offsetMs = this.offset(moment);
    return this.isUtc ? isoTime(moment) : isoTime(moment + offsetMs).slice(0, -1) + formatOffset(offsetMs);
  }

  /** `2024-03-01 14:10 to 14:30`, without a label. */
  period(from: Time, to: Time): string {
    const [start, end] = [this.short(from), this.short(to)];
    return `${start} to ${end.startsWith(start.slice(0, 10)) ? end.slice(11) : end}`;
  }

  /** The period with its zone. If the clocks changed on that day, its end may seem to come first, so offsets are given. */
  labelledPeriod(from: Time, to: Time): string {
    const [before, after] = [from, to].map((time) => this.offset(toMoment(time)));
    const [start, end] = this.period(from, to).split(' to ');
    if (before === after || toMoment(to) - toMoment(from) > DAY_MS) return `${start} to ${end} ${this.zone}`;
    return `${start} UTC${formatOffset(before)} to ${end} UTC${formatOffset(after)}`;
  }

  /** Converts a typed time to ISO 8601 in UTC. It is relative to `now`, has an offset, or is in this zone. */
  parse(typed: string, now = Date.now()): string {
    const text = typed.trim();
    const [relative, amount, unit] = RELATIVE.exec(text.toLowerCase()) ?? [];
    if (relative) return new Date(Math.max(0, now - (amount ? parseLength(amount + unit) : 0))).toISOString();
    const moment = parseMoment(text);
    return new Date(HAS_OFFSET.test(text) ? moment : this.fromWallClock(moment)).toISOString();
  }

  /** A time that occurs twice is the first of them. One that the clocks skip is read with the offset before the change. */
  private fromWallClock(wallClock: number): number {
    const candidates = [-DAY_MS, DAY_MS].map((shift) => wallClock - this.offset(wallClock + shift));
    return candidates.find((moment) => moment + this.offset(moment) === wallClock) ?? candidates[0];
  }
}

export const UTC = new Clock();
