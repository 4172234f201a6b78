import { describe, expect, test } from 'vitest';
import { LIMITS } from '../../common/limits';
import { LABELS } from '../../server/sql/labels';
import { EVERYTHING, analyseFiles, sqlOn } from '../support/engine';
import { log } from '../support/workspace';

const TIME = '2024-03-01T10:00:00Z';
const request = (more: string) =>
  `{"time":"${TIME}","Type":"AppRequests","Name":"GET /a","ResultCode":"200",${more}}\n`;
const numbered = <T>(count: number, make: (index: number) => T) =>
  Array.from({ length: count }, (_, index) => make(index));

describe('JSON on one line', () => {
  /** Nearly all commas are inside strings, so that is where the line is cut into pieces. */
  const text = 'é,"}],\\'.repeat(4000);
  const records = (count: number) =>
    numbered(count, (index) => ({ time: TIME, Type: 'AppRequests', Name: `GET /${index}`, Text: text }));
  const counts =
    'SELECT line, count(DISTINCT cs_uri_stem) AS n, min(Text) = max(Text) AS whole FROM requests GROUP BY 1 ORDER BY 1';

  test('is read beyond the limit of one record, and so are the lines around it', () => {
    const count = Math.ceil((LIMITS.jsonBytes * 1.25) / Buffer.byteLength(JSON.stringify(text)));
    const short = request(`"Text":${JSON.stringify(text)}`);
    const content = `${short}${JSON.stringify({ records: records(count) })}\r\n${short}`;
    return analyseFiles({ 'a.json': content }, async (analysis) => {
      expect(await sqlOn(analysis, counts)).toEqual([1, count, 1].map((n, at) => ({ line: at + 1, n, whole: true })));
      expect((await analysis.load()).files).toMatchObject([{ lines: 3, entries: count + 2, malformed: 0 }]);
    });
  });

  test('keeps its records as an array, as a query result, and when it is cut short', () => {
    const all = records(120);
    const columns = Object.keys(all[0]).map((name) => ({ name }));
    const files = {
      array: `\ufeff${JSON.stringify(all)}`,
      cut: JSON.stringify(all.toReversed()).slice(0, -100),
      result: JSON.stringify({ tables: [{ columns, rows: all.map(Object.values) }] }),
    };
    return analyseFiles(files, async (analysis) =>
      expect((await analysis.load()).files).toMatchObject([
        { lines: 1, entries: 120, malformed: 0 },
        { lines: 1, entries: 119, malformed: 1 },
        { lines: 1, entries: 120, malformed: 0 },
      ]),
    );
  });
});

test('whole numbers keep all their digits', () => {
  const [ticks, huge] = ['638448840000000001', '18446744073709551615123'];
  const numbers = `"Ticks":${ticks},"OperationId":-${ticks},"Huge":${huge},"Properties":{"a":[${ticks}],"b":"x:${ticks}"}`;
  const files = {
    'a.json': request(`${numbers},"Mixed":"a"`) + request(`${numbers},"Mixed":${ticks}`).repeat(3),
    'b.csv': `timestamp,name,resultCode,customDimensions\n${`${TIME},a,200,"{""id"":${ticks}}"\n`.repeat(3)}`,
    'c.json': `{"date":"${TIME}","cs-uri-stem":"/a","sc-status":200,"own":${ticks},"nested":{"id":${ticks}}}\n`,
  };
  return analyseFiles(files, async (analysis) => {
    const distinct = async (columns: string, where: string) =>
      (await sqlOn(analysis, `SELECT DISTINCT ${columns} FROM requests WHERE ${where}`)).map(Object.values);
    expect(
      await distinct('Ticks - 1, operation_id, Huge, Properties.a[1], Properties.b, Mixed', 'line > 1 AND Ticks > 0'),
    ).toEqual([['638448840000000000', `-${ticks}`, huge, ticks, `x:${ticks}`, ticks]]);
    expect(await distinct('customDimensions.id', "file LIKE '%b.csv'")).toEqual([[ticks]]);
    expect(await distinct('own, nested', "source = 'logs'")).toEqual([[ticks, `{"id":${ticks}}`]]);
  });
});

test('a field of telemetry never takes the place of one of our columns', () =>
  analyseFiles({ 'a.json': request('"Other":1') }, async (plain) => {
    const [expected] = await sqlOn(plain, 'SELECT * FROM requests');
    const names = [...LABELS, 'is_error', 'weight', 'site', 'line', 'source', 'forwarded_for', 'date'];
    const fields = names.map((name) => `"${name[0].toUpperCase()}${name.slice(1)}":"own"`);
    await analyseFiles(
      { 'a.json': request(fields.filter((field) => !field.includes('Date')).join()) },
      async (analysis) => {
        const [row] = await sqlOn(analysis, 'SELECT * FROM requests');
        expect(names.map((name) => row[name])).toEqual(names.map((name) => expected[name]));
        expect(row).toMatchObject({ x_Bot: 'own', x_Monitor: 'own', x_Is_error: 'own' });
      },
    );
  }));

describe('the limits of a whole load', () => {
  test('leave the fields beyond them out of SQL, but count every request', () => {
    const wide = (file: number) => {
      const names = numbered(400, (index) => `f${file}_${index}`);
      return log(
        `${names.join(' ')} cs-uri-stem${file > 2 ? ' X-Forwarded-For time-taken' : ''}`,
        `${names.join(' ')} /a${file > 2 ? ' 192.0.2.1 7' : ''}`,
      );
    };
    return analyseFiles(Object.fromEntries(numbered(4, (file) => [`${file}.log`, wide(file)])), async (analysis) => {
      expect((await analysis.load()).warnings).toEqual([
        expect.stringMatching(/more than 1024 different fields.*lack 577 fields, such as "f2_223"/),
      ]);
      expect((await analysis.report('summary', { filter: EVERYTHING })).rows).toMatchObject([{ requests: 4 }]);
      expect(
        await sqlOn(analysis, 'SELECT max(f0_0) AS a, max(forwarded_for) AS b, max(time_taken) AS c FROM requests'),
      ).toEqual([{ a: 'f0_0', b: '192.0.2.1', c: 7 }]);
    });
  });

  test.each([1, 3])('give a field with too many nested keys the type JSON, in %d files', (files) => {
    const keys = (count: number, value: unknown) =>
      Object.fromEntries(numbered(count, (index) => [`k${index}`, value]));
    const record = (index: number) =>
      request(`"Small":{"a":1},"Wide":${JSON.stringify({ [`r${index}`]: keys(20, keys(100, 5)) })}`);
    const records = numbered(3, record);
    const contents = Object.fromEntries((files === 1 ? [records.join('')] : records).entries());
    return analyseFiles(contents, async (analysis) => {
      const { warnings, files } = await analysis.load();
      expect([...warnings, ...files[0].notices]).toEqual([expect.stringMatching(/4096 different nested keys.*"Wide"/)]);
      const sql = 'SELECT max(Small.a) AS typed, typeof(max(Wide)) AS type, max(Wide.r2.k0.k0) AS value FROM requests';
      expect(await sqlOn(analysis, sql)).toMatchObject([{ typed: 1, type: 'JSON', value: '5' }]);
    });
  });

  test('leave out the tables beyond them', () => {
    const types = (file: number) =>
      numbered(50, (index) => `{"time":"${TIME}","Type":"AppT${file}x${index}"}\n`).join('');
    return analyseFiles({ a: types(0), b: types(1), c: types(2), d: request('"A":1') }, async (analysis) => {
      expect((await analysis.load()).warnings).toEqual([
        expect.stringMatching(/more than 128 different tables.*lack 22 tables/),
      ]);
      expect(await sqlOn(analysis, 'SELECT count(*) AS n FROM requests')).toEqual([{ n: 1 }]);
    });
  });
});
