import { plainTime } from '../common/time';

const pad = (value: number): string => String(value).padStart(2, '0');

/** Reads and writes times in UTC, or in this machine's zone. */
export class Clock {
  constructor(readonly local: boolean) {}

  get zone(): string {
    return this.local ? Intl.DateTimeFormat().resolvedOptions().timeZone : 'UTC';
  }

  /** What to add to a moment to get this clock's reading as if it were UTC. */
  offset(time: number): number {
    return this.local ? -new Date(time).getTimezoneOffset() * 60_000 : 0;
  }

  /** `2024-03-01 14:10:00`. */
  full(time: string | number): string {
    const moment = new Date(time).getTime();
    return plainTime(moment + this.offset(moment)).slice(0, 19);
  }

  /** Without seconds that are zero. */
  short(time: string | number): string {
    return this.full(time).replace(/:00$/, '');
  }

  period(from: string | number, to: string | number): string {
    const [start, end] = [this.short(from), this.short(to)];
    return `${start} to ${end.startsWith(start.slice(0, 10)) ? end.slice(11) : end}`;
  }

  /** For an axis whose ticks are `step` apart: the day at midnight, else the time. */
  tick(time: number, step: number): string {
    const date = new Date(time + this.offset(time));
    if (step >= 28 * 86_400_000) return date.toISOString().slice(0, 10);
    if (step >= 86_400_000 || date.getTime() % 86_400_000 === 0) {
      return date.toLocaleDateString('en-GB', { day: 'numeric', month: 'short', timeZone: 'UTC' });
    }
    return `${pad(date.getUTCHours())}:${pad(date.getUTCMinutes())}${step < 60_000 ? `:${pad(date.getUTCSeconds())}` : ''}`;
  }

  /** ISO 8601 for what the user typed; undefined when it is no time. */
  parse(text: string): string | undefined {
    const match = /^(\d{4}-\d\d-\d\d)(?:[ T](\d\d:\d\d)(:\d\d)?)?$/.exec(text.trim());
    if (!match) return undefined;
    const typed = `${match[1]}T${match[2] ?? '00:00'}${match[3] ?? ':00'}`;
    const moment = Date.parse(this.local ? typed : `${typed}Z`);
    // Date takes 30 February for 1 March.
    return !Number.isNaN(moment) && this.full(moment).startsWith(match[1]) ? new Date(moment).toISOString() : undefined;
  }
}
