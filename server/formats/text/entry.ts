import { YEAR_LAST, parseDate, parseDateTime, parseTime, readClock } from '../../../common/time';
import { TimestampReader } from '../timestampReader';
import type { ReadOptions } from '../options';
import { type Problem, type ProblemCode, dateOrderHint, quoted } from '../problem';
import { localToUtc } from '../zone';
import { withYearLast } from './dateOrder';
import { type ParserState, dateByClock } from './header';
import type { Layout } from './layout';
import type { ExtraField } from './ncsaExtras';
import { isAddress, readDuration, readInteger } from './numbers';
import type { TimePattern } from './timePattern';
import type { Values } from './values';

/** The values of one line, and what they mean as numbers and a time. Reused from line to line. */
export class Entry {
  /** By field position; NaN where absent. A duration is in milliseconds. */
  readonly numbers: Float64Array;
  /** UTC milliseconds; NaN when the log does not say. */
  timestamp = NaN;
  /** The extra fields of an NCSA line. */
  extraFields: readonly ExtraField[] = [];

  private day = NaN;
  private timeOfDay = NaN;
  /** The last ten-byte date and its value: it rarely changes. */
  private readonly lastDate = new Int32Array(3);
  private lastDay = NaN;
  private timestampReader = this.newTimestampReader();
  private timePattern: TimePattern | undefined;
  private readonly toUtc: ((wallClock: number) => number) | undefined;

  constructor(
    private readonly state: ParserState,
    options: ReadOptions,
    readonly values: Values,
  ) {
    this.numbers = values.numbers;
    this.toUtc = options.localTimeZone ? localToUtc(options.localTimeZone) : undefined;
  }

  /** Parses the typed fields after splitting. It leaves the parser's state alone, so another split can be tried. */
  check(layout: Layout, unit = layout.unit): Problem | undefined {
    const { values, numbers } = this;
    const { bytes, starts, ends } = values;
    const { date, time, datetime, duration, integers } = layout;
    this.day = this.timeOfDay = NaN;
    if (date >= 0 && !values.isAbsent(date)) {
      this.day = this.readDate(date);
      if (Number.isNaN(this.day)) return this.badDate(layout, date);
    }
    if (time >= 0 && !values.isAbsent(time)) {
      const clock = readClock(bytes, starts[time], ends[time]);
      this.timeOfDay = clock >= 0 ? clock : parseTime(values.text(time));
      if (Number.isNaN(this.timeOfDay)) return this.fault(layout, time, 'bad-time', 'is not a possible time');
    }
    if (datetime >= 0 && date < 0 && !values.isAbsent(datetime)) {
      const pattern = layout.logFormat?.time;
      if (pattern !== this.timePattern) [this.timePattern, this.timestampReader] = [pattern, this.newTimestampReader()];
      this.day = this.timestampReader.read(bytes, values.view, starts[datetime], ends[datetime]);
      this.timeOfDay = 0;
      if (Number.isNaN(this.day)) return this.fault(layout, datetime, 'bad-date', 'is not a possible date and time');
    }
    for (let i = 0; i < integers.length; i++) {
      const field = integers[i];
      if (values.isAbsent(field)) numbers[field] = NaN;
      else if (Number.isNaN((numbers[field] = readInteger(bytes, starts[field], ends[field])))) {
        return this.badNumber(layout, field);
      }
    }
    if (duration >= 0) {
      if (values.isAbsent(duration)) numbers[duration] = NaN;
      else if (Number.isNaN((numbers[duration] = readDuration(bytes, starts[duration], ends[duration], unit)))) {
        return this.badNumber(layout, duration);
      }
    }
    return undefined;
  }

  /** Computes the timestamp of an entry that passed `check`, and returns a warning if a value is suspicious. */
  accept(layout: Layout): Problem | undefined {
    const { values } = this;
    const { client, duration } = layout;
    let moment: number;
    if (layout.date >= 0) moment = layout.time >= 0 ? this.day + this.timeOfDay : this.day;
    else if (layout.datetime >= 0) moment = this.day;
    else moment = Number.isNaN(this.timeOfDay) ? NaN : dateByClock(this.state, this.timeOfDay);
    const isLocal = layout.syntax === 'ncsa' ? this.extraFields.includes('localTime') : layout.local;
    this.timestamp = isLocal && this.toUtc && !Number.isNaN(moment) ? this.toUtc(moment) : moment;

    if (
      client >= 0 &&
      !values.isAbsent(client) &&
      !isAddress(values.bytes, values.starts[client], values.ends[client])
    ) {
      return { ...this.fault(layout, client, 'odd-address', 'is not an IP address'), severity: 'warning' };
    }
    if (duration >= 0 && this.numbers[duration] < 0) {
      return { ...this.fault(layout, duration, 'odd-value', 'is negative'), severity: 'warning' };
    }
    return undefined;
  }

  private newTimestampReader(): TimestampReader {
    return new TimestampReader(
      (text) =>
        this.timePattern?.parse(text) ?? parseDateTime(withYearLast(text, this.state), this.state.dayFirst === true),
    );
  }

  private readDate(field: number): number {
    const { values, lastDate } = this;
    const start = values.starts[field];
    if (values.ends[field] - start !== 10) return this.parseDate(field);
    const first = values.view.getInt32(start, true);
    const second = values.view.getInt32(start + 4, true);
    const third = values.view.getInt16(start + 8, true);
    if (first !== lastDate[0] || second !== lastDate[1] || third !== lastDate[2]) {
      lastDate.set([first, second, third]);
      this.lastDay = this.parseDate(field);
    }
    return this.lastDay;
  }

  private parseDate(field: number): number {
    return parseDate(withYearLast(this.values.text(field), this.state), this.state.dayFirst === true);
  }

  private badDate(layout: Layout, field: number): Problem {
    const text = this.values.text(field);
    const dayFirst = this.state.dayFirst === true;
    const otherOrderFits = YEAR_LAST.test(text) && !Number.isNaN(parseDate(text, !dayFirst));
    const hint = otherOrderFits ? dateOrderHint(dayFirst) : '';
    return this.fault(layout, field, 'bad-date', `is not a possible date${hint}`);
  }

  private badNumber(layout: Layout, field: number): Problem {
    const text = this.values.text(field);
    let complaint = 'is not a number';
    if (/^-?\d+$/.test(text)) complaint = 'is too large a number';
    else if (/^-?\d+\.\d+$/.test(text)) complaint = 'is not a whole number';
    return this.fault(layout, field, 'bad-number', complaint);
  }

  private fault(layout: Layout, field: number, code: ProblemCode, complaint: string): Problem {
    const message = `${layout.fields[field].name} ${quoted(this.values.text(field))} ${complaint}`;
    return { severity: 'error', code, message, field };
  }
}
