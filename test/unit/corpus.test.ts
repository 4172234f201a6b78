import { readFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { EVERYTHING, HALF_HOUR, analyse, sqlOn } from '../support/engine';
import { workspace } from '../support/workspace';

const corpus = process.env.IISLOG_CORPUS;
if (!corpus)
  console.warn('\nSKIPPED: the public logs are not checked, because IISLOG_CORPUS does not name their folder.\n');

const [names, ...rows] = corpus
  ? readFileSync(path.join(corpus, 'expected.tsv'), 'utf8')
      .split(/\r?\n/)
      .filter(Boolean)
      .map((line) => line.split('\t'))
  : [];
const cases = rows.map((row) => Object.fromEntries(names.map((name, index) => [name, row[index] ?? ''])));
const over = <T>(file: string, use: Parameters<typeof analyse<T>>[2]) =>
  analyse([path.join(corpus!, file)], workspace().cache, use);

describe.skipIf(!corpus)('public logs', () => {
  test.each(cases)('$file', ({ file, ...expected }) =>
    over(file, async (analysis) => {
      const filter = EVERYTHING;
      const [summary] = (await analysis.report('summary', { filter })).rows;
      const [slowest] = (await analysis.report('slowest', { filter, top: 25, by: 'path', sort: 'mean', minCount: 1 }))
        .rows;
      const { total: sessions } = await analysis.report('sessions', { filter, gapMs: HALF_HOUR });
      const found = {
        ...summary,
        sessions,
        slowest_resource: slowest?.resource,
        slowest_mean_ms: Number(slowest?.mean_ms?.toFixed(1)),
      };
      const checked = Object.entries(expected).filter(([, value]) => value !== '');
      expect(found).toMatchObject(
        Object.fromEntries(checked.map(([name, value]) => [name, name === 'slowest_resource' ? value : Number(value)])),
      );
      const [counts] = (await analysis.load()).files;
      expect(counts.directives + counts.blanks + counts.entries + counts.malformed).toBe(counts.lines);
    }),
  );

  test('a records envelope spread over lines', () =>
    over('newrelic/AppRequests.json', async (analysis) => {
      expect(
        await sqlOn(
          analysis,
          'SELECT line, time_taken, cs_method, context.location.city, Properties.Category FROM requests',
        ),
      ).toEqual([{ line: 3, time_taken: 9.1593, cs_method: 'GET', city: 'Portland', Category: 'Host.Results' }]);
    }));

  test('a continuous export of traces', () =>
    over('sumologic/messages.blob', async (analysis) => {
      expect(await sqlOn(analysis, 'SELECT count(*) AS n FROM traces WHERE message[1].raw IS NOT NULL')).toEqual([
        { n: 15 },
      ]);
    }));

  test.each(['plaso/windows_firewall.log', 'kinesis/exchange-msgtrk.log', 'lnav/logfile_bro_http.log.0'])(
    '%s is left out by name',
    (file) => over(file, async (analysis) => expect((await analysis.load()).leftOut).toHaveLength(1)),
  );
});
