import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { DAY_MS, plainTime } from '../../common/time';
import { exportReport } from '../../server/analysis/report';
import { coverDays } from '../../server/reports/coveredPeriod';
import { EVERYTHING, analyse, analyseFiles } from '../support/engine';
import { log, workspace } from '../support/workspace';

const START = Date.UTC(2024, 2, 1);
const FIELDS = 'date time cs-uri-stem sc-status time-taken';

describe('the period that the logs cover', () => {
  const cover = (entries: Record<string, number>) => {
    const days = Object.entries(entries).map(([date, entries]) => {
      const first = Date.parse(date);
      return { first, last: first + DAY_MS - 1, entries };
    });
    const { first, last } = coverDays(days)!;
    return [first, last].map((time) => plainTime(time).slice(0, 10)).join(' to ');
  };

  test.each([
    ['impossible dates, however small the log is', { '1970-01-01': 1, '2024-03-01': 3, '2099-01-01': 1 }, '03-01'],
    ['a few lines with the wrong year', { '2014-03-01': 2, '2024-03-01': 500, '2025-03-01': 1 }, '03-01'],
    ['a clock that was reset for days', { '1980-01-04': 900, '1980-01-05': 900, '2024-03-01': 5000 }, '03-01'],
    ['no quiet day close by', { '2024-03-01': 500, '2024-03-04': 1 }, '03-04'],
    ['no pause that is short for the logs', { '2024-03-01': 500, '2024-04-01': 500, '2024-05-20': 1 }, '05-20'],
    ['no second log, however late', { '2024-03-01': 500, '2024-12-01': 50 }, '12-01'],
    ['nothing of a few scattered lines', { '2024-03-01': 1, '2024-06-01': 1, '2024-12-01': 1 }, '12-01'],
  ])('leaves out %s', (_, entries, end) => expect(cover(entries)).toBe(`2024-03-01 to 2024-${end}`));

  test('of a log that is dated wrongly throughout is its own', () =>
    expect(cover({ '1970-01-01': 500, '2024-03-01': 1 })).toBe('1970-01-01 to 1970-01-01'));
});

test('every chart leaves stray dates off its axis and says so, unless the period asks for them', () => {
  const lines = Array.from({ length: 187 }, (_, index) => `${plainTime(START + index * 300_000)} / 200 1500`);
  const strays = ['1970-01-01 00:00:00 /old 200 5', '2099-01-01 00:00:00 /new 500 5', '2099-01-02 00:00:00 /new 500 5'];
  return analyseFiles({ 'a.log': log(FIELDS, ...lines, ...strays) }, async (analysis) => {
    for (const name of ['latency', 'traffic', 'heatMap', 'inFlight'] as const) {
      const { rows, bucketMs, notices } = await analysis.report(name, { filter: EVERYTHING });
      expect([name, rows.length, bucketMs]).toEqual([name, 187, 300_000]);
      expect(notices).toEqual([
        '1 request is dated 1970-01-01, long before the rest of the logs, and left off the time axis. For the lines, use the requests command with --to 2024-03-01T00:00:00Z.',
        '2 requests are dated 2099-01-01 to 2099-01-02, long after the rest of the logs, and left off the time axis. For the lines, use the requests command with --from 2024-03-02T00:00:00Z.',
      ]);
    }
    const chart = (filter: object, bucket: any = 'auto') =>
      analysis.report('latency', { filter: { ...EVERYTHING, ...filter }, bucket });
    expect((await chart({}, '1h')).rows).toHaveLength(16);
    expect(await chart({ from: '2024-03-01' })).toMatchObject({ total: 187, strays: [{ count: 2 }] });
    expect(await chart({ from: '2024-03-02' })).toMatchObject({ total: 2, notices: [] });
    expect(await chart({ from: '1960-01-01', to: '2100-01-01' })).toMatchObject({ total: 4, notices: [] });
    expect((await chart({ conditions: [{ field: 'resource', operator: '=', value: '/' }] })).notices).toEqual([]);
  });
});

describe('requests in flight', () => {
  const inFlight = (files: Record<string, string>, filter = {}, settings = {}) =>
    analyseFiles(files, (analysis) => analysis.report('inFlight', { filter: { ...EVERYTHING, ...filter } }), settings);
  const means = ({ rows }: { rows: { mean: number }[] }) => rows.map(({ mean }) => mean);

  const HANG = log(
    FIELDS,
    '2024-03-01 10:00:10 / 200 600',
    '2024-03-01 10:02:30 /slow 200 120000',
    '2024-03-01 10:02:30 /slow 200 30000',
    '2024-03-01 10:03:00 /signalr/connect 200 170000',
    '2024-03-01 10:03:00 /socket 101 170000',
  );

  test('are counted back from the end that IIS logs, without held-open connections', async () => {
    const result = await inFlight({ 'a.log': HANG });
    expect(means(result)).toEqual([0.51, 1, 1, 0]);
    expect(result.rows.map(({ peak }) => peak)).toEqual([1, 1, 2, 0]);
    expect(result).toMatchObject({ heldOpen: 2, slotMs: 1000 });
    const held = await inFlight(
      { 'a.log': HANG },
      { conditions: [{ field: 'held-open', operator: '=', value: 'true' }] },
    );
    expect(means(held)).toEqual([1.667, 2, 2, 0]);
  });

  test('include those that ended after the period', async () => {
    const result = await inFlight({ 'a.log': HANG }, { from: '2024-03-01T10:01:00Z', to: '2024-03-01T10:01:03Z' });
    expect(means(result)).toEqual([1, 1, 1]);
  });

  test('are counted on from the start that W3CLogger and Apache log, and back from the end that nginx logs', async () => {
    const lines = ['2024-03-01 10:00:00 / 200 0', '2024-03-01 10:01:00 / 200 30000', '2024-03-01 10:02:00 / 200 0'];
    const w3cLogger = `#Version: 1.0\n#Start-Date: 2024-03-01 10:00:00\n#Fields: ${FIELDS}\n${lines.join('\n')}\n`;
    expect(means(await inFlight({ 'a.log': w3cLogger }))).toEqual([0, 0.5, 0]);
    const ncsa = (times: string[]) =>
      times
        .map((time, minute) => `192.0.2.1 - - [01/Mar/2024:10:0${minute}:00 +0000] "GET / HTTP/1.1" 200 5 ${time}\n`)
        .join('');
    const logFormat = '%h %l %u %t "%r" %>s %b %D';
    expect(means(await inFlight({ 'a.log': ncsa(['0', '30000000', '0']) }, {}, { logFormat }))).toEqual([0, 0.5, 0]);
    expect(means(await inFlight({ 'a.log': ncsa(['rt=0.000', 'rt=30.000', 'rt=0.000']) }))).toEqual([0.5, 0, 0]);
  });

  test('honour the weights of sampled telemetry, which is stamped at the start', async () => {
    const csv = [
      'TimeGenerated,Name,Url,Success,ResultCode,DurationMs,ItemCount',
      '2024-03-01T10:00:30Z,GET /,https://example.com/,true,200,60000,10',
      '2024-03-01T10:01:40Z,GET /,https://example.com/,true,200,600,5',
    ];
    expect(means(await inFlight({ 'a.csv': csv.join('\n') + '\n' }))).toEqual([5, 5.05]);
  });
});

test("stray dates do not stretch the period in a report's heading", () => {
  const lines = ['1970-01-01 00:00:00', '2024-03-01 10:00:00', '2024-03-01 11:00:00', '2099-01-01 00:00:00'];
  const { folder, cache, home } = workspace({ 'a.log': log(FIELDS, ...lines.map((time) => `${time} / 200 5`)) });
  const path = join(home, 'report.html');
  return analyse([folder], cache, async (analysis) => {
    await exportReport(analysis, { filter: EVERYTHING, path, mask: true }, {});
    expect(readFileSync(path, 'utf8')).toMatch(/<title>[^<]*2024-03-01 10:00 to 11:00 UTC.*--to 2024-03-01T00:00:00Z/s);
  });
});
