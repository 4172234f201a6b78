import library from 'crc-32';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Clock } from '../../common/clock';
import { printable } from '../../common/plainText';
import { isoTime } from '../../common/time';
import { buildCall } from '../../server/analysis/commandOptions';
import { streamResult } from '../../server/analysis/commandResults';
import { crc32 } from '../../server/formats/crc32';
import { TEXT_FORMATS, framed } from '../../server/output/formats';
import { formatNumberedRows } from '../../server/output/numberedRows';
import { sessionListSql } from '../../server/reports/sessions';
import { sessionsInListsSql, sessionsSql } from '../../server/reports/sessionsSql';
import { Random, START, w3cTime } from '../generator';
import { rarely, some } from '../support/arbitraries';
import { EVERYTHING, analyseFiles } from '../support/engine';
import { trials } from '../support/trials';
import { log } from '../support/workspace';

const SEED = { seed: 1, numRuns: trials(2000) };

async function textOf(pieces: AsyncIterable<string | Buffer>) {
  let all = '';
  for await (const piece of pieces) all += piece;
  return all;
}

test('a time is written as JavaScript writes it', () =>
  fc.assert(
    fc.property(fc.date({ noInvalidDate: true }), (date) => {
      expect(isoTime(date.getTime())).toBe(date.toISOString().replace('.000Z', 'Z'));
    }),
    SEED,
  ));

test('a cell of JSON is what JSON.stringify makes of it, and safe to print', () =>
  fc.assert(
    fc.asyncProperty(
      fc.oneof(fc.string({ unit: 'binary-ascii' }), fc.string({ unit: 'binary' }), fc.double()),
      async (cell) => {
        let text = '';
        const columns = [{ name: 'a"', type: '', kind: 'other' as const }];
        for await (const piece of TEXT_FORMATS.json([{ columns, rows: [[cell]] }])) text += piece;
        expect(text).toBe(`[\n${printable(JSON.stringify({ 'a"': cell }))}\n]\n`);
      },
    ),
    SEED,
  ));

test.each(['json', 'csv'] as const)(
  'the %s that DuckDB writes is that of the plain formatting, or is refused',
  (format) =>
    analyseFiles(visits(1), async ({ backend }) => {
      const { text } = backend.dialect;
      const pieces = some(...'aZ0ü😀 :/\\"\',;=-@\t\n\x7f\x85\u2028\u202e\uff1d\u00a0', 'DOMAIN', '192.0.2.1');
      const absent = (value: fc.Arbitrary<string>) => rarely(value, fc.constant('NULL'), 5);
      const row = fc.tuple(
        absent(
          rarely(fc.constant('a'), fc.constant(''), 3).chain((first) =>
            fc.array(pieces, { maxLength: 2 }).map((rest) => text(first + rest.join(''))),
          ),
        ),
        absent(rarely(fc.nat(), some(-1, 2 ** 53 - 1, 2 ** 53)).map(String)),
        absent(
          rarely(
            fc.nat().map((ms) => ms / 1000),
            fc.oneof(fc.double(), some(1e15, 1e21, 1e-7, 0.1 + 0.2)),
          ).map((value) => `'${value}'`),
        ),
        absent(fc.tuple(fc.integer(), some(0, 0, 5, 120)).map(([second, ms]) => `epoch_ms(${second * 1000 + ms})`)),
      );
      let taken = 0;
      for (const rows of fc.sample(fc.array(row, { maxLength: 2 }), { ...SEED, numRuns: trials(250) })) {
        const selects = [...rows, Array(4).fill('NULL')].map(
          ([a, b, c, d]) => `SELECT ${a}::VARCHAR AS a, ${b}::BIGINT AS b, ${c}::DOUBLE AS c, ${d}::TIMESTAMP AS "end"`,
        );
        const sql = `FROM (${selects.join(' UNION ALL ')}) LIMIT ${rows.length}`;
        const plain = await textOf(TEXT_FORMATS[format](backend.run(sql)));
        const check = async (lines: any) => expect(await textOf(framed(lines, format))).toBe(plain);
        if ((await backend.withLines!(sql, format, check)) && rows.length > 0) taken++;
      }
      expect(taken).toBeGreaterThan(trials(50));
    }),
);

test.each(['json', 'csv'] as const)('numbered rows give the %s of the plain formatting', (format) => {
  const texts = ['', 'a', '=1+1', 'a,"b"', '12345678', 'ü😀\u202e\x7f', 'x'.repeat(200_000)];
  const time = fc.tuple(fc.integer(), some(0, 0, 0, 5)).map(([second, ms]) => second * 1000 + ms);
  const number = fc.oneof(fc.nat(), fc.nat(20), some(-1, 0.5, 2 ** 31, 1e21, NaN));
  const row = fc.tuple(fc.nat(texts.length - 1), rarely(time, fc.constant(NaN), 5), number);
  const columns = (['text', 'time', 'number'] as const).map((type) => ({ name: `a ${type}`, type }));
  const check = async (batches: number[][][]) => {
    const rows = batches
      .flat()
      .map(([text, ms, value]) => [
        texts[text],
        Number.isNaN(ms) ? null : isoTime(ms),
        Number.isNaN(value) ? null : value,
      ]);
    const kinds = columns.map(({ name, type }) => ({ name, type, kind: type === 'text' ? ('other' as const) : type }));
    async function* asColumns() {
      for (const batch of batches) yield columns.map((_, column) => Float64Array.from(batch, (one) => one[column]));
    }
    const numbered = { columns, readTexts: async () => texts, batches: asColumns() };
    const plain = await textOf(TEXT_FORMATS[format]([{ columns: kinds, rows }]));
    expect(await textOf(formatNumberedRows(numbered, format))).toBe(plain);
  };
  const batches = fc.array(fc.array(row, { maxLength: 3 }), { maxLength: 3 });
  return fc.assert(fc.asyncProperty(batches, check), { ...SEED, numRuns: trials(200) });
});

test.each(['ip', 'ip+agent', 'user'] as const)('all sessions by %s are the same as numbers and as rows', (key) =>
  analyseFiles(visits(3), async (analysis) => {
    for (const gap of ['1s', '10h']) {
      await streamResult(
        analysis,
        buildCall('sessions', { key, gap }, new Clock()),
        {},
        async ({ sets, asNumbers }) => {
          const plain = await textOf(TEXT_FORMATS.json(sets));
          expect(JSON.parse(plain).length).toBeGreaterThan(5);
          expect(await textOf(formatNumberedRows((await asNumbers!())!, 'json'))).toBe(plain);
        },
      );
    }
  }),
);

test.each([
  ['1000', true],
  ['3083', true],
  ['3085', false],
])('sessions in the year %s are exact, or are not given as numbers', (year, isNumbered) => {
  const lines = [`${year}-01-01 00:00:00 192.0.2.2 /`, '2024-03-01 00:00:00 192.0.2.1 /', '- - 192.0.2.3 /'];
  return analyseFiles({ 'a.log': `#Fields: date time c-ip cs-uri-stem\n${lines.join('\n')}\n` }, (analysis) =>
    streamResult(analysis, buildCall('sessions', {}, new Clock()), {}, async ({ sets, asNumbers }) => {
      const [plain, numbered] = [await textOf(TEXT_FORMATS.json(sets)), await asNumbers!()];
      expect(plain).toContain(`"start":"${year}-01-01T00:00:00Z"`);
      expect(numbered && (await textOf(formatNumberedRows(numbered, 'json')))).toBe(isNumbered ? plain : undefined);
    }),
  );
});

test("Node's CRC-32 is the library's, also for no bytes", () => {
  for (const bytes of [new Uint8Array(new ArrayBuffer(0)), Buffer.from('a log')])
    expect(crc32(bytes, 4e9)).toBe(library.buf(bytes, 4e9) >>> 0);
});

/** Unordered, with equal and absent times, times before 1970, absent clients, errors and bots. */
function visits(seed: number) {
  const random = new Random(seed);
  const line = () => {
    const time = random.chance(0.03) ? '- -' : w3cTime(random.pick([START, -START]) + random.int(0, 400) * 30_000);
    const client = random.chance(0.03) ? '-' : `192.0.2.${random.longTail(40)}`;
    const [status, agent] = [
      random.pick([200, 200, 404, 500]),
      random.pick(['Mozilla/5.0+(X11)+Firefox/99.0', 'Googlebot', 'Pingdom']),
    ];
    return `${time} ${client} /${random.pick(['a', 'A', 'b'])}/${random.longTail(30)} ${status} ${agent} ${random.int(0, 900)} ${random.pick(['ada', 'ADA', '=bob', 'cy', '-'])}`;
  };
  return {
    'a.log': log(
      'date time c-ip cs-uri-stem sc-status cs(User-Agent) time-taken cs-username',
      ...Array.from({ length: 1500 }, line),
    ),
  };
}

test.each([0, 30_000, 600_000, 1e12])(
  'sessions from lists equal those from windows, and own their hits, at a gap of %i ms',
  (gapMs) =>
    analyseFiles(visits(gapMs % 997), (analysis) =>
      analysis.use({}, async (context) => {
        const options = { filter: EVERYTHING, gapMs, peopleFirst: true };
        const [plain, fast] = await Promise.all(
          [sessionsSql, sessionsInListsSql].map((sqlOf) =>
            context.rows<any>(`${sqlOf(context, options)} ORDER BY client, start`),
          ),
        );
        expect(plain.length).toBeGreaterThan(30);
        expect(fast).toEqual(plain);

        const hits = await context.rows<any>(await sessionListSql(context, options, undefined, true));
        for (const { client, start, end, count } of plain) {
          const own = hits.filter((hit) => hit.client === client && hit.start === start);
          expect([own.length, own[0].timestamp, own.at(-1).timestamp]).toEqual([count, start, end]);
        }
      }),
    ),
);

test.each(['path', 'route'] as const)('picking the slowest by %s first gives the rows of the plain SQL', (by) =>
  analyseFiles(visits(5), async (analysis) => {
    const { rows, sql } = await analysis.report('slowest', { filter: EVERYTHING, by, top: by === 'path' ? 9 : 1 });
    expect(rows).not.toEqual([]);
    expect(rows).toEqual(await analysis.use({}, (context) => context.rows(sql)));
  }),
);

test.each([0, 100, 20_000])('text is found among odd values and %i others', (others) =>
  analyseFiles(visits(1), (analysis) =>
    analysis.use({}, async ({ dialect, rows }) => {
      const odd = ['', 'a\0b', "it's", 'a.*|b', 'a\nb', '\\Q(', 'é'];
      const values = [...odd, ...Array.from({ length: others }, (_, index) => `/other/${index}`)];
      const tried = [...odd, 'a', 'b', 'É'].map((value) => `(${dialect.text(value)})`);
      const found = await rows<any>(
        `SELECT v FROM (VALUES ${tried.join()}) AS t(v) WHERE ${dialect.isOneOf('v', values)}`,
      );
      expect(found.map(({ v }) => v)).toEqual(odd);
    }),
  ),
);
