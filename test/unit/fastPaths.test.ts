import fc from 'fast-check';
import { expect, test } from 'vitest';
import { printable } from '../../common/plainText';
import { isoTime } from '../../common/time';
import { TEXT_FORMATS } from '../../server/output/formats';
import { sessionListSql } from '../../server/reports/sessions';
import { sessionsInListsSql, sessionsSql } from '../../server/reports/sessionsSql';
import { Random, START, w3cTime } from '../generator';
import { EVERYTHING, analyseFiles } from '../support/engine';
import { log } from '../support/workspace';

const SEED = { seed: 1, numRuns: 2000 };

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
    return `${time} ${client} /${random.pick(['a', 'A', 'b'])}/${random.longTail(30)} ${status} ${agent} ${random.int(0, 900)}`;
  };
  return {
    'a.log': log(
      'date time c-ip cs-uri-stem sc-status cs(User-Agent) time-taken',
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

test.each([0, 20_000])('text is found among odd values and %i others', (others) =>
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
