import { LIMITS } from '../../../common/limits';
import { DAY_MS, parseDate, parseDateTime } from '../../../common/time';
import { fieldNames } from '../fields';
import { type Problem, quoted } from '../problem';
import { knownHeading } from '../tables/delimited';
import type { LayoutSource, Syntax } from './layout';

/** Everything that earlier lines determine about the next one. It is plain data, so reading can resume from a copy. */
export interface ParserState extends Omit<LayoutSource, 'syntax'> {
  /** Unset until a `#Fields` line or a recognised entry decides it. */
  syntax?: Syntax;
  /** The line of the `#Fields` or heading row in force; unset when the layout was inferred. */
  fieldsLine?: number;
  /** Whether a `#Fields` has only repeated the one in force. Not set without dates, where each hour needs a header. */
  repeatedFields?: boolean;
  /** Whether the last line that was not blank was a directive. */
  inHeader?: boolean;
  /** How many of the next lines belong to the last row of a table. */
  linesBelow?: number;
  /** Whether `software` stems from an earlier header block. */
  softwareIsOld?: boolean;
  /** For logs without a date column: the latest moment seen, from `#Date` or an entry. */
  clock?: number;
  /** Whether `clock` is a day without a time. */
  clockIsDay?: boolean;
  /** How `03/04/24` is read, and whether that is only an assumption. */
  dayFirst?: boolean;
  yearFirst?: boolean;
  dateOrderAssumed?: boolean;
  /** The fields that the file's lines without a header seem to have. It is empty if they are not clear. */
  inferredFields?: string;
}

const DIRECTIVE = /^"?#\s*([a-z][\w -]{0,30}):(.*)$/is;

/** Applies a `#` line to `state`. Unknown directives are remarks. */
export function applyDirective(state: ParserState, text: string, line: number): Problem | undefined {
  if (!state.inHeader) state.softwareIsOld = true;
  state.inHeader = true;
  const match = DIRECTIVE.exec(text);
  if (!match) return undefined;
  const value = withoutPadding(match[2]);
  switch (match[1].trim().toLowerCase()) {
    case 'software':
      state.software = value.slice(0, 200);
      state.softwareIsOld = false;
      return undefined;
    case 'version':
      // A complete new header without #Software comes from another producer.
      if (state.softwareIsOld) state.software = state.localTime = undefined;
      return undefined;
    case 'time format':
      state.localTime = /^local/i.test(value);
      return undefined;
    case 'start-date':
      state.hasStartDate = true;
      return setClock(state, value);
    case 'date':
      return setClock(state, value);
    case 'fields':
      return setFields(state, value, line);
    default:
      return undefined;
  }
}

/** Spreadsheets pad a directive with separators and may quote it. */
function withoutPadding(value: string): string {
  const isPadding = (at: number): boolean => ' \t,;"'.includes(value[at]);
  let [start, end] = [0, value.length];
  while (start < end && isPadding(start)) start++;
  while (end > start && isPadding(end - 1)) end--;
  return value.slice(start, end);
}

function setClock(state: ParserState, value: string): Problem | undefined {
  const [date, time = ''] = value.split(/[\s,;]+/, 2);
  const dayFirst = state.dayFirst === true;
  const moment = parseDateTime(/^\d/.test(time) ? `${date} ${time}` : date, dayFirst);
  state.clockIsDay = Number.isNaN(moment);
  const clock = state.clockIsDay ? parseDate(date, dayFirst) : moment;
  state.clock = Number.isNaN(clock) ? undefined : clock;
  if (state.clock !== undefined) return undefined;
  return { severity: 'warning', code: 'bad-date', message: `${quoted(value)} is not a date` };
}

function setFields(state: ParserState, value: string, line: number): Problem | undefined {
  const count = fieldNames(value).length;
  const usable = count > 0 && count <= LIMITS.fields;
  if (value === state.fields && /\bdate/i.test(value)) state.repeatedFields = true;
  const isTable = value.includes(',') && knownHeading(value)?.heading.kind?.producer.hasFieldsDirective;
  state.syntax = usable ? (isTable ? 'table' : 'w3c') : undefined;
  state.fields = usable ? value : undefined;
  state.fieldsLine = usable ? line : undefined;
  state.inferred = undefined;
  if (usable) return undefined;
  const message =
    count === 0
      ? '#Fields does not name any fields'
      : `#Fields names ${count} fields, but the limit is ${LIMITS.fields}`;
  return { severity: 'warning', code: 'bad-fields', message };
}

/** Gives a date to an entry that has only a time, and advances the clock. Returns NaN if there was no `#Date`. */
export function dateByClock(state: ParserState, timeOfDay: number): number {
  if (state.clock === undefined) return NaN;
  let moment = Math.floor(state.clock / DAY_MS) * DAY_MS + timeOfDay;
  // Small steps back are normal; a large one is midnight.
  if (moment < state.clock - DAY_MS / 2) moment += DAY_MS;
  // A late entry of the day before, written just after midnight.
  else if (!state.clockIsDay && !state.inHeader && moment > state.clock + DAY_MS - 300_000) return moment - DAY_MS;
  state.clock = moment;
  state.clockIsDay = false;
  return moment;
}
