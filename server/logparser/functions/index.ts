import { hostname } from 'node:os';
import { unifyTypes } from '../comparisons';
import { type Typed, type Value, asInteger, bare, integer, plus, string, stringConstant, textSql } from '../values';
import { CODE_FUNCTIONS } from './codes';
import type { Definition, Definitions } from './definition';
import { NUMBER_FUNCTIONS } from './numbers';
import { TEXT_FUNCTIONS } from './texts';
import { TIME_FUNCTIONS } from './times';

function firstPresent(args: Value[]): Typed {
  const { type, sqls, untyped } = unifyTypes(args, 'result');
  return { sql: `coalesce(${sqls.map(bare).join(', ')})`, type, untyped };
}

const OTHER_FUNCTIONS: Definitions = {
  COALESCE: ['a, b, …', 'The first argument that is not NULL.', firstPresent],
  REPLACE_IF_NULL: ['a, b', 'Returns b if a is NULL, and otherwise a.', firstPresent],
  REPLACE_IF_NOT_NULL: [
    'a, b',
    'Returns NULL if a is NULL, and otherwise b.',
    ([a, b]) => ({ sql: `CASE WHEN ${a.sql} IS NOT NULL THEN ${b.sql} END`, type: b.type, untyped: b.untyped }),
  ],
  REVERSEDNS: [
    'address',
    'Returns the address unchanged, because IIS Log makes no DNS lookups.',
    ([address], caller) => {
      caller.notice('REVERSEDNS returns the address itself, because IIS Log makes no DNS lookups.');
      return string(textSql(address));
    },
  ],
  COMPUTER_NAME: ['', "This computer's name.", () => stringConstant(hostname().split('.')[0].toUpperCase())],
  IN_ROW_NUMBER: ['', 'The number of the entry, from 1.', (_, caller) => integer(caller.inputRow())],
  OUT_ROW_NUMBER: [
    '',
    'The number of the row in the result, from 1.',
    (_, caller) => ({ ...integer(caller.outputRow()), windowed: true }),
  ],
  SEQUENCE: [
    '[start]',
    'The number of the entry, from the start or from 0.',
    ([start], caller) => integer(`(${caller.inputRow()} + ${start ? plus(asInteger(start), -1) : '(-1)'})`),
  ],
  HASHSEQ: ['value', '1, 2, 3 and so on for each new value.', ([value], caller) => integer(caller.sequenceSql(value))],
};

export const FUNCTIONS: ReadonlyMap<string, Definition> = new Map(
  Object.entries({ ...NUMBER_FUNCTIONS, ...TEXT_FUNCTIONS, ...TIME_FUNCTIONS, ...CODE_FUNCTIONS, ...OTHER_FUNCTIONS }),
);

export const REFUSED_FUNCTIONS: ReadonlyMap<string, string> = new Map([
  ['HASHMD5_FILE', 'a query reads the loaded logs only'],
  ['RESOLVE_SID', 'it asks Windows for an account'],
]);

export function takes(parameters: string, count: number): boolean {
  const all = parameters.split(', ').filter(Boolean);
  const needed = all.filter((name) => /^\w/.test(name)).length;
  return count >= needed && (count <= all.length || all.includes('…'));
}
