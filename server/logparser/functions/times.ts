import { DateTime } from 'luxon';
import { LogParserFailure } from '../syntax/tree';
import {
  ORIGIN,
  asTime,
  requireFormat,
  formattedTime,
  fromMoment,
  timestampSql,
  parsedTime,
  timeConstant,
  timeType,
} from '../timestamps';
import { type Typed, type Value, asNumber, bare, isTime, literal, string, textSql, wrongType } from '../values';
import type { Caller, Definitions } from './definition';

const NOW = 'CAST(now() AS TIMESTAMP)';

function constantTime([text, format]: Value[]): Typed {
  if (typeof text.constant !== 'string') return toTimestamp([text, format]);
  const time = timeConstant(text.constant, requireFormat(format));
  if (!time) throw new LogParserFailure(`${text.sql} is not a time of the form ${format.sql}.`, text.at);
  return time;
}

function extractPart(value: Value, type: 'date' | 'time'): Typed {
  return { sql: value.type === type ? value.sql : `CAST(${bare(timestampSql(value))} AS ${type.toUpperCase()})`, type };
}

function toTimestamp([first, second]: Value[]): Typed {
  if (!second && (isTime(first) || first.type === 'string')) return asTime(first);
  if (!second) return fromMoment(`(${ORIGIN} + to_seconds(${bare(asNumber(first).sql)}))`, 'timestamp');
  if (isTime(first) && typeof second.constant === 'string' && !/\d/.test(second.constant)) return first;
  if (!isTime(first) && typeof second.constant === 'string') {
    const format = requireFormat(second);
    const constant = typeof first.constant === 'string' ? timeConstant(first.constant, format) : undefined;
    return constant ?? parsedTime(textSql(first), format);
  }
  const [date, time] = first.type === 'time' && second.type === 'date' ? [second, first] : [first, second];
  return fromMoment(`(${extractPart(date, 'date').sql} + ${extractPart(time, 'time').sql})`, 'timestamp');
}

function toText([value, format]: Value[]): Typed {
  if (!format || value.type === 'null') return string(textSql(value));
  if (!isTime(value)) throw wrongType(value, 'a timestamp');
  return formattedTime({ ...value, type: timeType(value) }, requireFormat(format));
}

const offsetMinutes = (zone: string): number => DateTime.now().setZone(zone).offset;

function inZone(value: Value, caller: Caller, local: boolean): Typed {
  const { zone } = caller;
  caller.notice(`Local time is that of this computer: ${zone}.`);
  if (value.type === 'date' || zone === 'UTC') return asTime(value);
  // Without a date, daylight saving time is unknown, so today's offset is used.
  if (value.type === 'time')
    return { sql: `(${value.sql} + to_minutes(${offsetMinutes(zone) * (local ? 1 : -1)}))`, type: 'time' };
  const [from, to] = local ? ['UTC', zone] : [zone, 'UTC'];
  return {
    sql: `timezone(${literal(to)}, timezone(${literal(from)}, ${bare(timestampSql(value))}))`,
    type: 'timestamp',
    local,
  };
}

export const TIME_FUNCTIONS: Definitions = {
  TIMESTAMP: ['text, format', "A fixed time, such as TIMESTAMP('2024-03-01', 'yyyy-MM-dd').", constantTime],
  TO_TIMESTAMP: [
    'value, [time or format]',
    'Joins a date and a time, reads a text, or counts seconds from year 0.',
    toTimestamp,
  ],
  TO_STRING: ['value, [format]', "As text. A timestamp takes a format, such as 'yyyy-MM-dd hh:mm'.", toText],
  TO_DATE: ['timestamp', 'The date alone.', ([value]) => extractPart(value, 'date')],
  TO_TIME: ['timestamp', 'The time alone.', ([value]) => extractPart(value, 'time')],
  TO_LOCALTIME: [
    'timestamp',
    "Converts from UTC to this computer's time zone.",
    ([value], caller) => inZone(value, caller, true),
  ],
  TO_UTCTIME: [
    'timestamp',
    "Converts from this computer's time zone to UTC.",
    ([value], caller) => inZone(value, caller, false),
  ],
  SYSTEM_TIMESTAMP: ['', 'Now, in UTC.', () => ({ sql: NOW, type: 'timestamp' })],
  SYSTEM_DATE: ['', "Today's date, in UTC.", () => ({ sql: `CAST(${NOW} AS DATE)`, type: 'date' })],
  SYSTEM_TIME: ['', 'The time of day, in UTC.', () => ({ sql: `CAST(${NOW} AS TIME)`, type: 'time' })],
  SYSTEM_UTCOFFSET: [
    '',
    "How far this computer's zone is from UTC, in either direction.",
    (_, { zone }) => fromMoment(`(${ORIGIN} + to_minutes(${Math.abs(offsetMinutes(zone))}))`, 'time'),
  ],
};
