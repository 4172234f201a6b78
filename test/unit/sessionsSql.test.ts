import { expect, test } from 'vitest';
import { fitsInMemory } from '../../server/reports/context';
import { sessionListSql } from '../../server/reports/sessions';
import { sessionsInListsSql, sessionsSql } from '../../server/reports/sessionsSql';
import { EVERYTHING, analyseFiles } from '../support/engine';
import { log } from '../support/workspace';

test('a user is one client in any letter case, under one spelling', () => {
  const lines = ['10:00:00 ann', '10:20:00 ANN', '10:40:00 Ann', '15:00:00 ann', '10:00:00 bob'];
  const text = log('date time cs-username cs-uri-stem', ...lines.map((line) => `2024-03-01 ${line} /`));
  return analyseFiles({ 'a.log': text }, (analysis) =>
    analysis.use({}, async (context) => {
      const options = { filter: EVERYTHING, key: 'user' } as const;
      for (const build of [sessionsSql, sessionsInListsSql]) {
        expect(await context.rows(`SELECT client, count FROM (${build(context, options)}) ORDER BY ALL`)).toEqual([
          { client: 'ANN', count: 1 },
          { client: 'ANN', count: 3 },
          { client: 'bob', count: 1 },
        ]);
      }
      const hits = await context.rows<{ line: number }>(await sessionListSql(context, options, undefined, true));
      expect(hits.map(({ line }) => line)).toEqual([3, 4, 5, 7, 6]);
    }),
  );
});

test('a report that runs out of memory runs again with SQL that can spill, and so do later ones', () =>
  analyseFiles({ 'a.log': log('date time c-ip cs-uri-stem', '2024-03-01 10:00:00 192.0.2.1 /') }, async (analysis) => {
    const sessionsInLists = () =>
      analysis.use({}, async (context) =>
        (await sessionListSql(context, { filter: EVERYTHING }, 1, false)).includes('list_sort'),
      );
    expect(await sessionsInLists()).toBe(true);
    const rows = await analysis.use({}, async (context) => {
      await context.rows("SET memory_limit = '30MB'");
      return context.rows(
        `SELECT ${fitsInMemory(context) ? 'len(list(i))' : 'count(i)'} AS n FROM range(10000000) t(i)`,
      );
    });
    expect([rows, await sessionsInLists()]).toEqual([[{ n: 10_000_000 }], false]);
  }));
