import { expect, test } from 'vitest';
import { parseFilter, typedValue, unfinishedTerm } from '../../common/filterSyntax';
import { tabSeparated } from '../../common/spreadsheet';

test.each([
  ['status=5xx  and resource ~ /api', ['status = 5xx', 'resource ~ /api']],
  ['user=- agent!~"a ""b"" c"', ['user = null', 'agent !~ a "b" c']],
  [' timeout -bot "two words" -"no more"', ['* ~ timeout', '* !~ bot', '* ~ two words', '* !~ no more']],
  ['/search?q=1 "id=5" o\'brien -', ['* ~ /search?q=1', '* ~ id=5', "* ~ o'brien", '* ~ -']],
  ['cart cs(User-Agent)~edge', ['* ~ cart', 'cs(User-Agent) ~ edge']],
])('the search box reads %s', (text, expected) => {
  expect(parseFilter(text, true).map(({ field, operator, value }) => `${field} ${operator} ${value}`)).toEqual(
    expected,
  );
});

test('what is half written is refused, and so is a bare word on the command line', () => {
  expect(() => parseFilter('cart status=', true)).toThrow('"status=" is not a condition');
  expect(() => parseFilter('"two words', true)).toThrow('is not a condition');
  expect(() => parseFilter('status=500 cart')).toThrow('"cart" is not a condition');
});

test.each([null, '', '-', '/a', 'a b', '"a"', "'a'", '=1', 'a"b'])('a completed value %j is read back', (value) => {
  expect(parseFilter(`user>${typedValue(value)} `)).toEqual([{ field: 'user', operator: '>', value }]);
});

test.each([
  ['', { typed: '', start: 0 }],
  ['status=500 res', { typed: 'res', start: 11 }],
  ['status=500 ', { typed: '', start: 11 }],
  ['cart status!=', { field: 'status', typed: '', start: 13 }],
  ['user="a b" agent~"Windows N', { field: 'agent', typed: 'Windows N', start: 17 }],
])('completion finds the last term of %j', (text, expected) => {
  expect(unfinishedTerm(text)).toEqual(expected);
});

test('copied text is no formula in a spreadsheet, and starts no cell or row', () => {
  expect(tabSeparated([['=1+1', ' @a', '"=1"', 'a\t=b\n', -1, null], ['/a']])).toBe(
    "'=1+1\t' @a\t'\"=1\"\ta\\u0009=b\\u000a\t-1\t\n/a",
  );
});
