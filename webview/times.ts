import { plainTime } from '../common/time';

/** Reads and writes times in UTC, or in this machine's zone. */
export class Clock {
  constructor(readonly local: boolean) {}

  get zone(): string {
    return this.local ? Intl.DateTimeFormat().resolvedOptions().timeZone : 'UTC';
  }

  /** Returns the offset of this clock's zone from UTC at a moment, in milliseconds. */
  offset(time: number): number {
    return this.local ? -new Date(time).getTimezoneOffset() * 60_000 : 0;
  }

  /** Formats a time as `2024-03-01 14:10:00`. */
  full(time: string | number): string {
    const moment = new Date(time).getTime();
    return plainTime(moment + this.offset(moment)).slice(0, 19);
  }

  /** Like `full`, but leaves out the seconds if they are zero. */
  short(time: string | number): string {
    return this.full(time).replace(/:00$/, '');
  }

  period(from: string | number, to: string | number): string {
    const [start, end] = [this.short(from), this.short(to)];
    return `${start} to ${end.startsWith(start.slice(0, 10)) ? end.slice(11) : end}`;
  }

  /** Converts a time that the user typed to ISO 8601. The error that it throws is meant for the user. */
  parse(text: string): string {
    const match = /^(\d{4}-\d\d-\d\d)(?:[ T](\d\d:\d\d)(:\d\d)?)?$/.exec(text.trim());
    const [, date, time = '00:00', seconds = ':00'] = match ?? [];
    const moment = match ? Date.parse(`${date}T${time}${seconds}${this.local ? '' : 'Z'}`) : NaN;
    // Date.parse accepts 30 February and returns a day in March.
    if (Number.isNaN(moment) || !this.full(moment).startsWith(date))
      throw new Error(`"${text}" is not a time. Write it like 2024-03-01 14:10.`);
    return new Date(moment).toISOString();
  }
}
