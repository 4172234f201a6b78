import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { UTC } from '../../common/clock';
import { formatCommand } from '../../server/cli/screen/commandLine';
import { Screen } from '../../server/cli/screen/screen';
import { formatTable } from '../../server/cli/screen/table';
import { measure, wrap } from '../../server/cli/wrap';

const WORDS = [
  '/a b',
  "it's",
  '$(echo x)`echo y`',
  '"; echo z',
  'a&b|c>d',
  `/${'long/'.repeat(40)}`,
  "'".repeat(70),
  '*',
];

test.skipIf(process.platform === 'win32')('a command fits the width, and sh reads back its words', () => {
  const lines = formatCommand([['printf', "'%s\\n'"], ...WORDS.map((word) => ['--filter', word])], '   ', 79, false)!;
  expect(Math.max(...lines.map(measure))).toBeLessThanOrEqual(79);
  const printed = execFileSync('sh', ['-c', lines.join('\n')], { encoding: 'utf8' });
  expect(printed.trimEnd().split('\n')).toEqual(WORDS.flatMap((word) => ['--filter', word]));
});

test('on Windows a command is one line, and none is given for words that a shell would act on', () => {
  const format = (word: string) => formatCommand([['iislog'], ['C:\\my logs'], ['--filter', word]], '', 20, true);
  expect(format('resource=/a%20b status!=404')).toEqual([
    'iislog "C:\\my logs" --filter "resource=/a%20b status!=404"',
  ]);
  expect(format('time_taken>=500')).toEqual(['iislog "C:\\my logs" --filter "time_taken>=500 "']);
  for (const word of ['$(x)', 'a"b', '%PATH%', 'a&b', 'a\\', '\u001b[2J']) expect(format(word)).toBeUndefined();
});

test('wide characters and long words do not overflow', () => {
  const text = `/${'商品'.repeat(60)}`;
  const table = formatTable(
    new Screen(UTC, { columns: 80 }),
    [{ heading: 'resource', kind: 'name', text: String }],
    [text],
  );
  expect(table[1]).toBe(`/${'商品'.repeat(10).slice(0, 19)}…${'商品'.repeat(10).slice(1)}`);
  expect(wrap(text, '', 79).map(measure)).toEqual([79, 78, 78, 6]);
});
