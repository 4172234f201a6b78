import { MONTHS } from '../../common/time';
import { escapePattern } from '../sql/dialect';
import { LogParserFailure } from './syntax/tree';
import { type Typed, type Value, bare, isTime, literal, string, wrongType } from './values';

/** Log Parser counts time spans and seconds from this moment. */
export const ORIGIN = "TIMESTAMP '0000-01-01'";
const ORIGIN_MS = -62_167_219_200_000;

export type TimeType = 'timestamp' | 'date' | 'time';

export function timestampSql(value: Value | (Typed & { type: TimeType })): string {
  if (value.moment) return value.moment;
  if (value.type === 'timestamp') return value.sql;
  if (value.type === 'time') return `(DATE '0000-01-01' + ${value.sql})`;
  if (value.type === 'date' || value.type === 'null') return `CAST(${bare(value.sql)} AS TIMESTAMP)`;
  return timestampSql(asTime(value as Value) as Value);
}

export function fromMoment(moment: string, type: TimeType): Typed {
  return type === 'timestamp'
    ? { sql: moment, type }
    : { sql: `CAST(${bare(moment)} AS ${type.toUpperCase()})`, type, moment };
}

export const timeType = (value: Typed): TimeType => (isTime(value) ? (value.type as TimeType) : 'timestamp');

/** The formats to try when text is given where a timestamp is expected. */
const DEFAULT_FORMATS = ['yyyy-MM-dd', 'yyyy/MM/dd', 'MM/dd/yyyy']
  .flatMap((date) => [date, `${date}?hh:mm`, `${date}?hh:mm:ss`, `${date}?hh:mm:ss.ll`])
  .concat('hh:mm', 'hh:mm:ss', 'hh:mm:ss.ll');

export function asTime(value: Value): Typed {
  if (isTime(value) || value.type === 'null') return value;
  if (value.type !== 'string') throw wrongType(value, 'a timestamp');
  if (typeof value.constant !== 'string') return { sql: `TRY_CAST(${value.sql} AS TIMESTAMP)`, type: 'timestamp' };
  for (const format of DEFAULT_FORMATS) {
    const time = timeConstant(value.constant.trim(), format);
    if (time) return time;
  }
  throw new LogParserFailure(`${value.sql} is not a time. Write it like '2024-03-01 14:10:00'.`, value.at);
}

type Part = 'y' | 'M' | 'd' | 'h' | 'm' | 's' | 'l' | 'n' | 't' | 'weekday';

/** A run of letters that stands for a part of a timestamp, or else one literal character. */
interface Piece {
  letters: string;
  part?: Part;
}

const PIECE = /(y{1,4}|M{3,4}|d{3,4}|tt|M[MPX]?|H[HPX]?|d[dpx]?|h[hpx]?|m[mpx]?|s[spx]?|l+[px]?|n+[px]?)|[^]/gu;
const MAX_FORMAT_LENGTH = 200;

export function requireFormat(value: Value): string {
  if (typeof value.constant === 'string' && value.constant.length <= MAX_FORMAT_LENGTH) return value.constant;
  throw new LogParserFailure("Expected a format in quotes here, such as 'yyyy-MM-dd hh:mm:ss'.", value.at);
}

function parseFormat(format: string): Piece[] {
  return [...format.matchAll(PIECE)].map(([letters, special]) => ({
    letters,
    part: special ? (letters.startsWith('ddd') ? 'weekday' : (letters[0].replace('H', 'h') as Part)) : undefined,
  }));
}

const isDatePiece = ({ part }: Piece): boolean => part === 'y' || part === 'M' || part === 'd' || part === 'weekday';
const isTimePiece = (piece: Piece): boolean => piece.part !== undefined && !isDatePiece(piece);

function inferTimeType(pieces: Piece[]): TimeType {
  return pieces.some(isDatePiece) === pieces.some(isTimePiece)
    ? 'timestamp'
    : pieces.some(isDatePiece)
      ? 'date'
      : 'time';
}

/** Builds a pattern that works in both JavaScript and RE2, and lists the piece that each group captures. */
function buildPattern(pieces: Piece[]): { pattern: string; groups: Piece[] } {
  const groups: Piece[] = [];
  const patterns = pieces.map((piece) => {
    const { letters, part } = piece;
    if (!part) return letters === '?' ? '.' : escapePattern(letters);
    if (part === 'weekday') return '[A-Za-z]{3,9}';
    const isNumeric = part !== 't' && !letters.startsWith('MMM');
    const digits = part === 'y' ? letters.length : part === 'l' ? '1,3' : part === 'n' ? '1,9' : '1,2';
    const pattern = isNumeric ? `\\d{${digits}}` : part === 't' ? '[AaPp][Mm]' : '[A-Za-z]{3,9}';
    const padding = /^.p$/i.test(letters) ? ` {0,${part === 'l' ? 2 : 1}}` : '';
    if (part === 'n' || groups.some((group) => group.part === part)) return padding + pattern;
    groups.push(piece);
    return `${padding}(${pattern})`;
  });
  return { pattern: `^${patterns.join('')}$`, groups };
}

/** Each part can match in several ways, so a format with many parts could make JavaScript backtrack for ever. */
const MAX_PARTS = 12;

export function timeConstant(text: string, format: string): Typed | undefined {
  const pieces = parseFormat(format);
  const { pattern, groups } = buildPattern(pieces);
  const match = pieces.filter(({ part }) => part).length <= MAX_PARTS && new RegExp(pattern).exec(text);
  if (!match) return undefined;
  const found = Object.fromEntries(groups.map(({ part }, index) => [part, match[index + 1].toLowerCase()]));
  const { y = '0000', M = '1', d = '1', h = '0', m = '0', s = '0', l = '0', t }: Partial<Record<Part, string>> = found;
  const month = /\d/.test(M) ? Number(M) : MONTHS.indexOf(M.slice(0, 3)) + 1;
  const hour = t && Number(h) <= 12 ? (Number(h) % 12) + (t === 'pm' ? 12 : 0) : h;
  const two = (value: string | number): string => String(value).padStart(2, '0');
  const date = `${y.padStart(4, '2000')}-${two(month)}-${two(d)}`;
  const time = `${two(hour)}:${two(m)}:${two(s)}${Number(l) ? `.${l.padStart(3, '0')}` : ''}`;
  const moment = new Date(`${date}T${time}Z`);
  // The 30th of February would roll over.
  if (Number.isNaN(moment.getTime()) || !moment.toISOString().startsWith(date)) return undefined;
  const type = inferTimeType(pieces);
  const whole = `TIMESTAMP '${date} ${time}'`;
  const sql = { timestamp: whole, date: `DATE '${date}'`, time: `TIME '${time}'` }[type];
  return { sql, type, moment: whole, constant: (moment.getTime() - ORIGIN_MS) / 1000 };
}

/** Rewrites the text into one fixed order for `strptime`. Parts that the format lacks come from `ORIGIN`. */
export function parsedTime(text: string, format: string): Typed {
  const pieces = parseFormat(format);
  const { pattern, groups } = buildPattern(pieces);
  const findLetters = (part: Part): string => groups.find((group) => group.part === part)?.letters ?? '';
  const group = (part: Part, absent: string): string => {
    const index = groups.findIndex((candidate) => candidate.part === part);
    return index < 0 ? absent : `\\${index + 1}`;
  };
  const year = findLetters('y') ? '2000'.slice(0, 4 - findLetters('y').length) + group('y', '') : '0000';
  const clock = `${group('h', '0')}:${group('m', '0')}:${group('s', '0')}.00${group('l', '0')}${group('t', '')}`;
  const ordered = `@${year} ${group('M', '1')} ${group('d', '1')} ${clock}`;
  const month = { MMM: '%b', MMMM: '%B' }[findLetters('M')] ?? '%m';
  const codes = `@%Y ${month} %d ${findLetters('t') ? '%I:%M:%S.%g%p' : '%H:%M:%S.%g'}`;
  const rewritten = `regexp_replace(${text}, ${literal(pattern)}, ${literal(ordered)})`;
  // Log Parser reads milliseconds as a count and not as a fraction, so 15 must become 015.
  const padded = String.raw`regexp_replace(${rewritten}, '\.0*(\d{3})', '.\1')`;
  return fromMoment(`try_strptime(${padded}, '${codes}')`, inferTimeType(pieces));
}

const NAMED_CODES: Record<string, string | undefined> = {
  ...{ yyyy: '%Y', yy: '%y', MMMM: '%B', MMM: '%b' },
  ...{ dddd: '%A', ddd: '%a', tt: '%p' },
};
const PADDED_CODES = { y: 'Y', M: 'm', d: 'd', h: 'H', m: 'M', s: 'S', l: 'g', n: 'n', t: 'p', weekday: 'a' };

/** Returns a `strftime` code, and a function that corrects its output if no code fits exactly. */
function toStrftime({ letters, part }: Piece, twelveHours: boolean): [code: string, mend?: (sql: string) => string] {
  if (!part) return [letters === '?' ? ' ' : letters.replace('%', '%%').replace('\0', '')];
  if (NAMED_CODES[letters]) return [NAMED_CODES[letters]];
  if (part === 'y') return ['%Y', (sql) => `right(${sql}, ${letters.length})`];
  // Logs have nothing below the millisecond.
  if (part === 'n') return [letters[1] === 'n' ? '00' : '0'];
  const code = part === 'h' && twelveHours ? 'I' : PADDED_CODES[part];
  if (letters[1] === letters[0]) return [`%${code}`];
  const unpadded = (sql: string): string => `CAST(CAST(${sql} AS INTEGER) AS VARCHAR)`;
  if (/p$/i.test(letters)) return [`%${code}`, (sql) => `lpad(${unpadded(sql)}, ${part === 'l' ? 3 : 2}, ' ')`];
  // DuckDB has no %-g, and pads %-I with NULs.
  return code === 'g' || code === 'I' ? [`%${code}`, unpadded] : [`%-${code}`];
}

/** Formats a time. If the value has no date or no time of day, that part and its separators are left out. */
export function formattedTime(value: Typed & { type: TimeType }, format: string): Typed {
  let pieces = parseFormat(format);
  const lacks = { date: isTimePiece, time: isDatePiece, timestamp: () => false }[value.type];
  const has = (piece: Piece): boolean => piece.part !== undefined && !lacks(piece);
  if (pieces.some(lacks)) {
    const [first, last] = [pieces.findIndex(has), pieces.findLastIndex(has)];
    const start = pieces.findIndex(lacks) < first ? first : 0;
    const end = pieces.findLastIndex(lacks) > last ? last + 1 : undefined;
    pieces = pieces.slice(start, end).filter((piece) => !lacks(piece));
  }
  const twelveHours = pieces.some(({ part }) => part === 't');
  const runs: ReturnType<typeof toStrftime>[] = [];
  for (const [code, mend] of pieces.map((piece) => toStrftime(piece, twelveHours))) {
    const last = runs.at(-1);
    if (last && !last[1] && !mend) last[0] += code;
    else runs.push([code, mend]);
  }
  const moment = bare(value.type === 'date' ? value.sql : timestampSql(value));
  const texts = runs.map(([code, mend = (sql: string) => sql]) => mend(`strftime(${moment}, ${literal(code)})`));
  return string(texts.length === 1 ? texts[0] : `(${texts.join(' || ') || "''"})`);
}
