import fc from 'fast-check';
import { expect, test } from 'vitest';
import { askedFor, buildCodeCell, buildMarkdownCell } from '../../common/notebook/additions';
import { withChart } from '../../common/notebook/magics';
import { svgChart } from '../../common/render/svgChart';
import { OPERATORS, equals, narrowed } from '../../common/protocol/filter';
import type { ChartChoice } from '../../common/protocol/notebook';
import { CellFailure, parseCell } from '../../server/notebook/cell';
import { trials } from '../support/trials';

const SEED = { seed: 17, numRuns: trials(2000) };
const awkward = fc.string({ unit: fc.constantFrom(...'ab "\'\\-=~%\n'), maxLength: 8 });

test.each<[string, ChartChoice, string]>([
  ['SELECT 1', 'line', '%%sql --chart line\nSELECT 1'],
  ['SELECT 1', 'auto', 'SELECT 1'],
  ['%%sql -o a\nSELECT 1', 'bar', '%%sql -o a --chart bar\nSELECT 1'],
  ['%%sql --chart line -o a\nSELECT 1', 'auto', '%%sql -o a\nSELECT 1'],
  ['%sql SELECT 1', 'bar', '%sql --chart bar\nSELECT 1'],
  ['%logs a\nSELECT 1', 'bar', '%logs a\n%%sql --chart bar\nSELECT 1'],
  ['-- why\n%latency --chart=line\n  --bucket 1h', 'none', '-- why\n%latency --chart none\n  --bucket 1h'],
  ['%slowest -- the worst', 'bar', '%slowest --chart bar -- the worst'],
])('%j drawn as %s is kept in its text', (text, chart, expected) => {
  expect(withChart(text, chart)).toBe(expected);
  expect(parseCell([expected])?.chart).toBe(chart);
});

test('what the panel asked is written as on the command line', () => {
  const filter = { from: '2024-03-01T14:00:00.000Z', conditions: [equals('status', '5xx'), equals('agent', 'a b')] };
  const cell = (method: string, params: object) =>
    buildCodeCell({ title: '', content: askedFor(method, { filter, ...params })! }, undefined);
  const flags = `--filter 'status=5xx agent="a b"' --from 2024-03-01T14:00:00Z`;
  expect(cell('slowest', { top: 25, by: 'route', minCount: 5 })).toBe(`%slowest --by route --min-count 5 ${flags}`);
  expect(cell('sessions', { gapMs: 300_000 })).toBe(`%sessions --gap 5m ${flags}`);
  expect(cell('values', { field: 'status', limit: 6 })).toBe(`%top status --top 6 ${flags}`);
  const [before, after] = [
    ['01', '02'],
    ['02', '03'],
  ].map((days) => ({ from: `2024-03-${days[0]}`, to: `2024-03-${days[1]}` }));
  expect(cell('newErrors', { filter: { conditions: [] }, before, after })).toBe(
    '%compare --at 2024-03-02T00:00:00Z --show errors --from 2024-03-01T00:00:00Z --to 2024-03-03T00:00:00Z',
  );
  expect(askedFor('errors', { filter: narrowed(filter, [equals('status', 503)]) })).toBeUndefined();
});

test('any filter and any paths read back as they were written', () => {
  const condition = fc.record({
    field: fc.constantFrom('resource', 'cs(Referer)', '*'),
    operator: fc.constantFrom(...OPERATORS),
    value: fc.option(awkward),
  });
  fc.assert(
    fc.property(fc.array(condition), fc.array(awkward), (conditions, logs) => {
      const content = { name: 'errors', filter: { conditions }, values: {} };
      expect(parseCell([buildCodeCell({ title: '', content }, logs)])).toMatchObject({ asked: content, logs });
    }),
    SEED,
  );
});

test('no text makes the reader of cells fail without a place', () => {
  const piece = fc.oneof(awkward, fc.constantFrom('%logs', '%%sql', '%top', ' -o ', ' --from ', ' --filter ', '\n'));
  fc.assert(
    fc.property(fc.array(piece), (pieces) => {
      try {
        parseCell([pieces.join('')]);
      } catch (error) {
        expect(error).toBeInstanceOf(CellFailure);
      }
    }),
    SEED,
  );
});

test('log text in a note is no Markdown', () => {
  const note = '90% of 1,200 requests (12.5 s) were for /a_b, ![x](http://x.example) <b> `$x$` www.x.example.';
  expect(buildMarkdownCell({ title: 'Outage', note, content: { sql: '' } })).toBe(
    '## Outage\n\n90% of 1,200 requests (12.5 s) were for `/a_b`, `![x](http://x.example)` `<b>` `` `$x$` `` `www.x.example`.',
  );
});

test('any result can be drawn as a picture', () => {
  const number = fc.oneof(
    fc.integer(),
    fc.double({ min: -1e18, max: 1e18, noNaN: true }),
    fc.constantFrom(null, 0, 'NaN'),
  );
  const time = fc.option(fc.date({ noInvalidDate: true }).map((date) => date.toISOString()));
  const places = { number, time, other: fc.option(awkward) };
  const set = fc.constantFrom('number', 'time', 'other').chain((kind) =>
    fc.record({
      columns: fc.constant([kind, 'number'].map((one) => ({ name: one, type: '', kind: one }))),
      rows: fc.array(fc.tuple(places[kind], number), { minLength: 1 }),
    }),
  );
  fc.assert(
    fc.property(set, fc.constantFrom('line', 'bar'), (drawn, kind) => {
      expect(svgChart({ kind, label: '', set: drawn } as any).source).not.toMatch(/="[^"]*(NaN|Infinity)/);
    }),
    SEED,
  );
});
