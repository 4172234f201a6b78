import { readFileSync } from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { splitStatements } from '../../common/statements';
import { WordFailure } from '../../server/analysis/logParser';
import { FUNCTIONS, takes } from '../../server/logparser/functions';
import { translatePasted } from '../../server/logparser/pasted';
import { LogParserFailure } from '../../server/logparser/syntax/tree';
import { analyse, userSqlOn } from '../support/engine';
import { trials } from '../support/trials';
import { ROOT, workspace } from '../support/workspace';

const SEED = 16;
const FIXTURES = path.join(ROOT, 'test/unit/fixtures/logparser');
const QUERIES: string[] = JSON.parse(readFileSync(path.join(FIXTURES, 'cases.json'), 'utf8')).map(
  ({ query }: any) => query,
);
const LOGS = { files: [{ file: `/${'a'.repeat(80)}.log`, producers: [] }], sites: [], logged: [], conditions: [] };

/** A hang would end the test by its timeout. */
function answersOrExplains(text: string) {
  for (const { sql, offset } of splitStatements(text)) expect(text.startsWith(sql, offset)).toBe(true);
  try {
    expect(translatePasted(text, LOGS).sql).toMatch(/^SELECT/);
  } catch (error) {
    if (!(error instanceof LogParserFailure)) throw error;
    expect(error.at.offset).toBeGreaterThanOrEqual(0);
    expect(error.at.offset + error.at.length).toBeLessThanOrEqual(Math.max(1, text.length));
  }
}

const tokensOf = (text: string) => text.match(/[\w-]+|[^]/g) ?? [];
const token = fc.constantFrom(
  ...new Set(QUERIES.flatMap(tokensOf)),
  ...FUNCTIONS.keys(),
  ...['"', '\\', '\0', '\ud800', '“', '‘', '/*', '--', '1e999', '0x', 'constructor', '__proto__', 'logparser ', '-i:'],
);

test('no text throws or hangs the parser', () => {
  const edit = fc.tuple(fc.nat(), fc.nat(3), fc.array(token, { maxLength: 3 }));
  const damaged = fc.tuple(fc.constantFrom(...QUERIES), fc.array(edit, { maxLength: 4 })).map(([query, edits]) => {
    const tokens = tokensOf(query);
    for (const [place, count, added] of edits) tokens.splice(place % tokens.length, count, ...added);
    return tokens.join('');
  });
  const soup = fc.array(token, { maxLength: 40 }).map((tokens) => `SELECT ${tokens.join(' ')}`);
  const text = fc.oneof(
    damaged,
    damaged.map((query) => `LogParser "${query}"`),
    soup,
    fc.string({ unit: 'binary' }),
  );
  fc.assert(fc.property(text, answersOrExplains), { seed: SEED, numRuns: trials(10_000) });
});

test('nor does text that is very deep, long or repetitive', () => {
  const chain = (count: number, of: (previous: string) => string) =>
    `SELECT a${count} USING c-ip AS a0, ${Array.from({ length: count }, (_, index) => `${of(`a${index}`)} AS a${index + 1}`)} FROM x`;
  const units = [
    '(',
    'NOT ',
    'TRIM(',
    'CASE ',
    "'",
    '"',
    '[',
    '/*',
    '/**/',
    '-',
    'a-',
    ' ',
    '\n',
    'a,',
    ';',
    'using as ',
    'from ',
    '1 = (',
    'x IN (SELECT ',
    '<',
    '%',
  ];
  for (const text of [
    ...units.flatMap((unit) =>
      ['', 'SELECT ', 'SELECT c-ip FROM a.log WHERE ', 'SELECT 1 FROM ', 'logparser "'].map(
        (start) => start + unit.repeat(trials(50_000)),
      ),
    ),
    chain(60, (name) => `STRCAT(${name}, ${name})`),
    chain(5000, (name) => name),
    `SELECT ${'SQR('.repeat(90)}LogRow${')'.repeat(90)} FROM x`,
    `SELECT 1 FROM ${'*a'.repeat(40)}b`,
    `SELECT TIMESTAMP('${'1'.repeat(150)}x', '${'hs'.repeat(100)}') FROM x`,
    `SELECT 1 FROM x WHERE c-ip IN (${"'a';".repeat(trials(50_000))} NULL)`,
  ])
    answersOrExplains(text);
});

test('what is translated, DuckDB runs', async () => {
  const leaf = fc.constantFrom(
    ...['cs-uri-stem', 'cs-uri-query', 'c-ip', 'sc-status', 'time-taken', 'date', 'time', 's-event', 's-user-time'],
    ...['0', '2', '-1', '1.5', 'NULL', "''", "'/'", "'3'", "'hh:mm'", "'yyyy-MM-dd h tt'", "'2024-01-31'"],
  );
  const { value } = fc.letrec<{ value: string; call: string }>((tie) => ({
    value: fc.oneof({ maxDepth: 2 }, leaf, tie('call'), tie('call')),
    call: fc.constantFrom(...FUNCTIONS).chain(([name, [parameters]]) =>
      fc
        .constantFrom(...[0, 1, 2, 3].filter((count) => takes(parameters, count)))
        .chain((count) => fc.array(tie('value'), { minLength: count, maxLength: count }))
        .map((args) => `${name}(${args.join(', ')})`),
    ),
  }));
  const query = fc
    .tuple(value, value, fc.constantFrom(...FUNCTIONS.keys()), fc.constantFrom('MAX', 'AVG', 'COUNT', 'PROPSUM'))
    .chain(([a, b, name, aggregate]) =>
      fc.constantFrom(
        `SELECT DISTINCT ${a} AS a FROM a.log ORDER BY a DESC`,
        `SELECT TOP 3 LogRow FROM a.log WHERE ${a} <= ${b}`,
        `SELECT ${a} AS a, ${aggregate}(${b}) AS b FROM a.log GROUP BY a WITH ROLLUP HAVING b <> NULL`,
        `SELECT ${name}(k), ${name}(${aggregate}(${b})) USING ${a} AS k FROM a.log GROUP BY k`,
      ),
    );
  await analyse([path.join(FIXTURES, 'cases.log')], workspace().cache, async (analysis) => {
    let ran = 0;
    for (const text of fc.sample(query, { seed: SEED, numRuns: trials(500) })) {
      const outcome = await userSqlOn(analysis, text).then(
        () => void ran++,
        (error) => error,
      );
      // Numbers may still outgrow their type, which only running shows.
      if (outcome && !(outcome instanceof WordFailure))
        expect.soft(outcome.message, text).toMatch(/^(Out of Range|Conversion) Error/);
    }
    expect(ran).toBeGreaterThan(trials(150));
  });
});
