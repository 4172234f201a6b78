import { LogParserFailure } from '../syntax/tree';
import { ORIGIN, asTime, fromMoment, timestampSql, timeType } from '../timestamps';
import {
  type Typed,
  type Value,
  asInteger,
  asNumber,
  bare,
  integer,
  integerConstant,
  isNumber,
  isTime,
  real,
  string,
  textSql,
  truncated,
  withName,
} from '../values';
import type { Definition, Definitions } from './definition';

/** Adds or subtracts timestamps, which Log Parser treats as spans since year 0. */
function shifted(sign: '+' | '-', a: Value, b: Value): Typed {
  const [start, span] = [asTime(a), isNumber(b) ? b : asTime(b)];
  const interval =
    isNumber(span) || span.constant !== undefined
      ? `to_seconds(${span.constant ?? span.sql})`
      : `(${timestampSql(b)} - ${ORIGIN})`;
  return fromMoment(
    `(${timestampSql(a)} ${sign} ${interval})`,
    start.type === span.type ? timeType(start) : 'timestamp',
  );
}

function sum(sign: '+' | '-', a: Value, b: Value): Typed {
  if (isTime(a) || isTime(b)) return shifted(sign, a, b);
  if (!isNumber(a) && !isNumber(b))
    return string(sign === '+' ? `(${textSql(a)} || ${textSql(b)})` : withoutSharedStart(textSql(a), textSql(b)));
  const [left, right] = [asNumber(a), asNumber(b)];
  return { sql: `(${widened(left, right)} ${sign} ${right.sql})`, type: left.type === 'real' ? 'real' : right.type };
}

function withoutSharedStart(a: string, b: string): string {
  const differs = 'list_transform(range(1, length(v[1]) + 2), lambda i: i > length(v[1]) OR v[1][i] <> v[2][i])';
  return withName(`[${a}, ${b}]`, () => `substr(v[1], list_position(${differs}, true))`);
}

/** Casts to BIGINT, because DuckDB would compute two small constants in 32 bits. */
const widened = (left: Typed, right: Typed): string =>
  typeof left.constant === 'bigint' && typeof right.constant === 'bigint' ? `${left.sql}::BIGINT` : left.sql;

/** The result has the type of the first argument. */
function product(sign: '*' | '/' | '%', a: Value, b: Value): Typed {
  const [left, right] = [asNumber(a), asNumber(b)];
  if (left.type === 'integer' && right.type === 'integer')
    return integer(`(${widened(left, right)} ${sign.replace('/', '//')} ${right.sql})`);
  const sql = `(${left.sql} ${sign} ${sign === '*' || right.constant ? right.sql : `nullif(${bare(right.sql)}, 0)`})`;
  return left.type === 'real' ? real(sql) : truncated(sql);
}

function quantized([value, by]: Value[]): Typed {
  const step = asNumber(by);
  if (step.constant !== undefined && Number(step.constant) <= 0)
    throw new LogParserFailure('The step of QUANTIZE must be above 0.', by.at);
  if (isTime(value))
    return fromMoment(
      `time_bucket(to_seconds(${bare(step.sql)}), ${bare(timestampSql(value))}, ${ORIGIN})`,
      timeType(value),
    );
  const number = asNumber(value);
  const sql = `(floor(${number.sql} / ${step.constant ? step.sql : `nullif(${step.sql}, 0)`}) * ${step.sql})`;
  return number.type === 'real' ? real(sql) : integer(`TRY_CAST(${bare(sql)} AS BIGINT)`);
}

function toInteger([value]: Value[]): Typed {
  if (value.type === 'integer') return value;
  if (isTime(value)) return integer(`CAST(floor(epoch(${timestampSql(value)} - ${ORIGIN})) AS BIGINT)`);
  return integer(`TRY_CAST(${value.type === 'real' ? `round(${bare(value.sql)})` : value.sql} AS BIGINT)`);
}

function toReal([value]: Value[]): Typed {
  if (value.type === 'real') return value;
  return real(isTime(value) ? `epoch(${timestampSql(value)} - ${ORIGIN})` : `TRY_CAST(${bare(value.sql)} AS DOUBLE)`);
}

const ofReal = (summary: string, write: (x: string) => string): Definition => [
  'number',
  summary,
  ([x]) => real(write(asNumber(x).type === 'real' ? asNumber(x).sql : `CAST(${bare(asNumber(x).sql)} AS DOUBLE)`)),
];

const ofBits = (summary: string, write: (a: string, b: string) => string): Definition => [
  'a, b',
  summary,
  ([a, b]) => integer(write(`${asInteger(a).sql}::BIGINT`, asInteger(b).sql)),
];

const toDigits = (summary: string, rounding: string): Definition => [
  'integer, digits',
  summary,
  ([value, digits]) => {
    const unit = 'pow(10, greatest(length(CAST(abs(v[1]) AS VARCHAR)) - v[2], 0))';
    const pair = `[${asInteger(value).sql}, ${asInteger(digits).sql}]`;
    return integer(withName(pair, () => `TRY_CAST(${rounding}(v[1] / ${unit}) * ${unit} AS BIGINT)`));
  },
];

function squared([value]: Value[]): Typed {
  const number = asNumber(value);
  if (typeof number.constant === 'bigint') return integerConstant(number.constant ** 2n);
  return { sql: `(${number.sql} * ${number.sql})`, type: number.type };
}

export const NUMBER_FUNCTIONS: Definitions = {
  ADD: ['a, b', 'Adds numbers or timestamps, or joins texts.', ([a, b]) => sum('+', a, b)],
  SUB: [
    'a, b',
    'Subtracts numbers or timestamps. For a text, removes the beginning that it shares with b.',
    ([a, b]) => sum('-', a, b),
  ],
  MUL: ['a, b', 'Multiplies. The result has the type of a.', ([a, b]) => product('*', a, b)],
  DIV: ['a, b', 'Divides. The result has the type of a, so DIV(7, 2) is 3.', ([a, b]) => product('/', a, b)],
  MOD: ['a, b', 'The remainder, in the type of a.', ([a, b]) => product('%', a, b)],
  QUANTIZE: ['value, step', 'Truncates to a multiple of the step. For a timestamp, the step is in seconds.', quantized],
  TO_INT: ['value', 'Rounds a number or reads a text. For a timestamp, returns the seconds since year 0.', toInteger],
  TO_REAL: ['value', 'A number with a fraction. For a timestamp, returns the seconds since year 0.', toReal],
  SQR: ['number', 'The square.', squared],
  SQRROOT: ofReal('The square root.', (x) => `sqrt(CASE WHEN ${x} >= 0 THEN ${x} END)`),
  FLOOR: ofReal('Rounds down.', (x) => `floor(${bare(x)})`),
  ROUND: ofReal('Rounds to a whole number.', (x) => `round(${bare(x)})`),
  EXP: ofReal('e to this power.', (x) => `exp(${bare(x)})`),
  EXP10: ofReal('10 to this power.', (x) => `pow(10, ${bare(x)})`),
  LOG: ofReal('The natural logarithm.', (x) => `ln(nullif(greatest(${bare(x)}, 0), 0))`),
  LOG10: ofReal('The logarithm to base 10.', (x) => `log10(nullif(greatest(${bare(x)}, 0), 0))`),
  QNTFLOOR_TO_DIGIT: toDigits('Truncates to the given number of leading digits.', 'trunc'),
  QNTROUND_TO_DIGIT: toDigits('Rounds to the given number of leading digits.', 'round'),
  BIT_AND: ofBits('The bitwise AND of a and b.', (a, b) => `(${a} & ${b})`),
  BIT_OR: ofBits('The bitwise OR of a and b.', (a, b) => `(${a} | ${b})`),
  BIT_XOR: ofBits('The bitwise exclusive OR of a and b.', (a, b) => `xor(${a}, ${b})`),
  BIT_SHL: ofBits('Shifts a left by b bits.', (a, b) => `(${a} << ${b})`),
  BIT_SHR: ofBits('Shifts a right by b bits.', (a, b) => `(${a} >> ${b})`),
  BIT_NOT: ['integer', 'Flips every bit.', ([a]) => integer(`(~${asInteger(a).sql})`)],
};
