import type { Column } from '../../../../common/protocol/analysis';
import type { Cell } from '../../../../common/protocol/reports';
import { isoTime } from '../../../../common/time';
import { distinctNames } from '../transport';

/** Converts values written by Spark's `to_json` to the cells that Spark Connect would return. */

/** A type, as Spark describes it in JSON. */
export type DataType =
  | string
  | { type: 'array'; elementType: DataType }
  | { type: 'map'; valueType: DataType }
  | { type: 'struct'; fields: Field[] };

export interface Field {
  name: string;
  type: DataType;
}

export const JSON_OPTIONS = `map('timeZone', 'UTC', 'dateFormat', 'yyyy-MM-dd', 'ignoreNullFields', 'true', 'timestampFormat', 'yyyy-MM-dd HH:mm:ss.SSS', 'timestampNTZFormat', 'yyyy-MM-dd HH:mm:ss.SSS')`;

const COLUMN_TYPES: [RegExp, type: string, Column['kind']][] = [
  [/^timestamp/, 'TIMESTAMP', 'time'],
  [/^date$/, 'DATE', 'time'],
  [/^long$/, 'BIGINT', 'number'],
  [/^(integer|short|byte)$/, 'INTEGER', 'number'],
  [/^(double|float)$/, 'DOUBLE', 'number'],
  [/^decimal/, '', 'number'],
  [/^(string|varchar|char)/, 'VARCHAR', 'other'],
  [/^array$/, 'LIST', 'other'],
];

export function toColumns(fields: Field[]): Column[] {
  const names = distinctNames(fields);
  return fields.map((field, index) => {
    const own = typeof field.type === 'string' ? field.type : field.type.type;
    const [, type, kind = 'other'] = COLUMN_TYPES.find(([pattern]) => pattern.test(own)) ?? [];
    return { name: names[index], type: type || own.toUpperCase(), kind };
  });
}

/** Parses one row, which is a JSON object with a key for each field that is not NULL. */
export function parseRow(json: string, fields: Field[]): Cell[] {
  // JSON.parse would round a long integer, so it is made a string first.
  const exact = /\d{16}/.test(json)
    ? json.replace(/"[^"\\]*(?:\\.[^"\\]*)*"|[-\d][-+.\deE]*/g, (token) =>
        /^-?\d{16,}$/.test(token) ? `"${token}"` : token,
      )
    : json;
  return structToCells(JSON.parse(exact) as Record<string, Cell>, fields);
}

function structToCells(object: Record<string, Cell>, fields: Field[]): Cell[] {
  return fields.map(({ name, type }) => toCell(Object.hasOwn(object, name) ? object[name] : null, type));
}

function toCell(value: Cell, type: DataType): Cell {
  if (value === null) return null;
  if (typeof type === 'string') return typeof value === 'string' ? textCell(value, type) : value;
  if (type.type === 'array') return (value as Cell[]).map((item) => toCell(item, type.elementType));
  const object = value as Record<string, Cell>;
  if (type.type === 'map')
    return Object.fromEntries(Object.entries(object).map(([key, item]) => [key, toCell(item, type.valueType)]));
  return Object.fromEntries(structToCells(object, type.fields).map((cell, index) => [type.fields[index].name, cell]));
}

/** NaN, infinity and integers too large for a double stay text, as on every backend. */
function textCell(text: string, type: string): Cell {
  if (type.startsWith('decimal') || (type === 'long' && Number.isSafeInteger(Number(text)))) return Number(text);
  if (type === 'binary') return Buffer.from(text, 'base64').toString('hex');
  if (type.startsWith('interval ')) return intervalCell(text, type);
  const moment = type.startsWith('timestamp') ? Date.parse(`${text.replace(' ', 'T')}Z`) : NaN;
  return Number.isNaN(moment) ? text : isoTime(moment);
}

const UNITS = { months: { year: 12, month: 1 }, seconds: { day: 86_400, hour: 3600, minute: 60, second: 1 } };

/** Parses text such as `INTERVAL '-1 02:00:09' DAY TO SECOND`. Its numbers start at the first unit of its type. */
function intervalCell(text: string, type: string): string {
  const [, firstUnit] = type.split(' ');
  const smallest = firstUnit in UNITS.months ? 'months' : 'seconds';
  const sizes = Object.values(UNITS[smallest]).slice(Object.keys(UNITS[smallest]).indexOf(firstUnit));
  const total = (text.match(/[\d.]+/g) ?? []).reduce((sum, part, index) => sum + Number(part) * sizes[index], 0);
  return `${(text.includes("'-") ? -1 : 1) * Number(total.toFixed(6))} ${smallest}`;
}
