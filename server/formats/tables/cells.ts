import { UNKNOWN_ZONE_NOTICE } from '../../../common/protocol/catalog';
import { DAY_MS, type TimeUnit } from '../../../common/time';
import { type ReadOptions, zoneNotice } from '../options';
import { type Problem, type ProblemCode, dateOrderHint, quoted } from '../problem';
import { asNumber, asText, wellFormedJson } from '../telemetry/json';
import type { ParserState } from '../text/header';
import type { LineParser } from '../text/parser';
import { localToUtc } from '../zone';
import type { Heading } from './heading';
import { readTimestamp, readNumber, readTimeOfDay, statesZone } from './localeValues';

/** What detection guessed from a table's first rows. The parser carries it along with its own state. */
export type TableState = ParserState & { tableUnit?: TimeUnit };

/** How dates, times and durations are written in one file. */
export interface FileLocale {
  options: ReadOptions;
  dayFirst: boolean;
  toUtc?: (wallClock: number) => number;
  guessedUnit?: TimeUnit;
  /** Returns the parser for access lines that stand inside a value. */
  innerParser?: () => LineParser;
}

export function chooseLocale(
  options: ReadOptions,
  { dayFirst = false, tableUnit }: TableState,
  newParser?: () => LineParser,
): FileLocale {
  let parser: LineParser | undefined;
  const toUtc = options.localTimeZone ? localToUtc(options.localTimeZone) : undefined;
  return {
    options,
    dayFirst,
    toUtc,
    guessedUnit: tableUnit,
    innerParser: newParser && (() => (parser ??= newParser())),
  };
}

/** Converts the moment that was parsed from `text`, if the user stated a zone and the table does not. */
export function applyZone(moment: number, text: string, zone: Heading['zone'], { toUtc }: FileLocale): number {
  return toUtc && zone !== 'utc' && !Number.isNaN(moment) && !statesZone(text) ? toUtc(moment) : moment;
}

/** Azure writes JSON in UTC, unless the name of the column says otherwise. */
export const zoneOfAzureJson = ({ zone }: Heading): Heading['zone'] => zone ?? 'utc';

const UTC_ASSUMED = 'The times have no time zone, so they are read as UTC. If they are local, set the local time zone.';

function dateAdvice(text: string, dayFirst: boolean): string {
  // Excel shows a time with milliseconds as `34:06.3`, and a cell without a format as a count of days.
  if (/^(\d\d:\d\d[.,]\d|[3-5]\d{4}([.,]\d+)?)$/.test(text))
    return '. In the spreadsheet, give the column the format yyyy-mm-dd hh:mm:ss and save it again';
  const isOtherOrder = !Number.isNaN(readTimestamp(text, !dayFirst));
  return isOtherOrder ? dateOrderHint(dayFirst) : '';
}

const NOWHERE: number[] = [];

/** The values of one row, asked for by role. */
export class Cells {
  /** What is wrong with the row: its first error, or else its first warning. */
  problem: Problem | undefined;
  /** What was assumed in order to read it. */
  notices: string[] | undefined;

  constructor(
    readonly heading: Heading,
    readonly values: readonly unknown[],
    readonly locale: FileLocale,
    /** Set for delimited text, whose numbers may be in any locale's format. It is undefined for JSON. */
    readonly separator?: string,
  ) {}

  /** The first position of a role that holds a value, or -1. */
  at(role: string): number {
    for (const at of this.heading.places[role] ?? NOWHERE) {
      const value = this.values[at];
      if (value != null && value !== '' && value !== '-') return at;
    }
    return -1;
  }

  value(role: string): unknown {
    const at = this.at(role);
    return at < 0 ? undefined : this.values[at];
  }

  text(role: string): string | undefined {
    return asText(this.value(role));
  }

  /** Returns the line of another log that the row holds. Shippers also use the name `log` for an object. */
  innerLine(): string | undefined {
    const values = (this.heading.places.line ?? NOWHERE).map((at) => this.values[at]);
    return values.find((value): value is string => typeof value === 'string' && value !== '')?.trim();
  }

  /** Returns the value of a column by its normalised name. */
  other(key: string): string | undefined {
    const { keys } = this.heading;
    // `AzureDiagnostics` has an empty twin of many columns.
    let at = keys.indexOf(key);
    while (at >= 0 && this.values[at] == null) at = keys.indexOf(key, at + 1);
    return asText(this.values[at]);
  }

  /** Returns undefined if the value is absent, and NaN if it is not a number. */
  number(role: string, isWhole: boolean): number | undefined {
    const value = this.value(role);
    if (value === undefined) return undefined;
    return this.separator ? readNumber(value as string, isWhole) : (asNumber(value) ?? NaN);
  }

  /** UTC milliseconds; NaN without a time. */
  timestamp(isAzure = false): number {
    const { heading, locale } = this;
    const { dayFirst } = locale;
    const role = this.timeRole();
    if (!role) return NaN;
    const text = this.text(role) ?? '';
    let moment = readTimestamp(text, dayFirst);
    const clock = role === 'date' ? this.clockFor(moment) : undefined;
    if (Number.isNaN(moment)) {
      const complaint = `is not a possible date${clock ? '' : ' and time'}${dateAdvice(text, dayFirst)}`;
      this.addProblem(heading.isGuessed[this.at(role)] ? 'warning' : 'error', 'bad-date', role, complaint);
    } else if (clock !== undefined) {
      moment = Math.floor(moment / DAY_MS) * DAY_MS + readTimeOfDay(clock, dayFirst);
      if (Number.isNaN(moment)) this.addProblem('error', 'bad-time', 'time', 'is not a possible time');
    }
    const zone = isAzure && !this.separator ? zoneOfAzureJson(heading) : heading.zone;
    if (zone === 'utc' || Number.isNaN(moment) || statesZone(clock ?? text)) return moment;
    if (locale.toUtc) this.notify(zoneNotice(locale.options));
    // Kibana writes the browser's time, with an @ before the clock.
    else if (zone === 'local' || text.includes('@')) this.notify(UNKNOWN_ZONE_NOTICE);
    else if (!isAzure) this.notify(UTC_ASSUMED);
    return applyZone(moment, clock ?? text, zone, locale);
  }

  /** A column that only seems to be the date is not used beside a time that has its own. */
  private timeRole(): string | undefined {
    const role = ['date_time', 'date', 'time'].find((one) => this.at(one) >= 0);
    const { isGuessed } = this.heading;
    if (role !== 'date' || !isGuessed[this.at('date')] || isGuessed[this.at('time')]) return role;
    return Number.isNaN(readTimestamp(this.text('time') ?? '', this.locale.dayFirst)) ? role : 'time';
  }

  /** A column that only seems to be the time is used if the date lacks one, and its value is one. */
  private clockFor(day: number): string | undefined {
    const clock = this.text('time');
    if (clock === undefined || !this.heading.isGuessed[this.at('time')]) return clock;
    return day % DAY_MS === 0 && !Number.isNaN(readTimeOfDay(clock, this.locale.dayFirst)) ? clock : undefined;
  }

  notify(notice: string): void {
    (this.notices ??= []).push(notice);
  }

  addProblem(severity: Problem['severity'], code: ProblemCode, role: string, complaint: string, name?: string): void {
    if (this.problem && (this.problem.severity === 'error' || severity === 'warning')) return;
    const field = this.at(role);
    const value = quoted(asText(this.values[field]) ?? wellFormedJson(this.values[field]));
    this.problem = { severity, code, field, message: `${name ?? this.heading.names[field]} ${value} ${complaint}` };
  }
}
