import { expect, test } from 'vitest';
import type { Analysis } from '../../server/analysis/analysis';
import { queryPage } from '../../server/analysis/queries';
import { analyseFiles } from '../support/engine';
import { log } from '../support/workspace';

const FILES = {
  'a.log': log(
    'date time c-ip cs-uri-stem cs(User-Agent) sc-status',
    '2024-03-01 10:00:00 192.0.2.1 /a Mozilla/5.0+(Windows+NT+10.0;+rv:120.0)+Gecko/20100101+Firefox/120.0 200',
    '2024-03-01 10:00:01 192.0.2.2 /b Googlebot/2.1 200',
    '2024-03-01 10:00:02 192.0.2.2 /c Googlebot/2.1 200',
  ),
};
const OWN = "c_ip = '192.0.2.1'";

const run = (analysis: Analysis, sql: string) => queryPage(analysis, { sql, page: {} }, {});

function check(results: Record<string, unknown[]>) {
  return analyseFiles(FILES, async (analysis) => {
    for (const [sql, cells] of Object.entries(results))
      expect.soft(await run(analysis, sql).then(({ rows }) => rows.flat(), String), sql).toEqual(cells);
  });
}

test('a query’s own name wins over a column that was added later', () =>
  check({
    [`SELECT ${OWN} AS bot, count(*) FROM requests GROUP BY bot ORDER BY bot`]: [false, 2, true, 1],
    [`select ${OWN} "Bot", count(*) from requests group by "Bot" order by 1 -- end`]: [false, 2, true, 1],
    [`FROM requests SELECT bot: ${OWN}, count(*) GROUP BY bot ORDER BY 1`]: [false, 2, true, 1],
    [`SELECT ${OWN} AS bot, line FROM requests WHERE bot`]: [true, 3],
    [`SELECT ${OWN} AS bot, NOT bot FROM requests WHERE line = 3`]: [true, false],
    "SELECT c_ip AS scanner FROM requests WHERE scanner = '192.0.2.1'": ['192.0.2.1'],
    [`SELECT line FROM (SELECT *, ${OWN} AS bot FROM requests) WHERE bot`]: [3],
    "WITH known(ip, bot) AS (VALUES ('192.0.2.1', 'ours')) SELECT bot FROM requests JOIN known ON ip = c_ip": ['ours'],
    [`WITH requests AS (SELECT *, ${OWN} AS bot FROM requests) SELECT line FROM requests WHERE bot`]: [3],
    [`SELECT ${OWN} AS monitor, count(*) FROM requests WHERE bot GROUP BY monitor`]: [false, 2],
  }));

test('a query that needs the column gets it, also beside an alias of that name', () =>
  check({
    'SELECT bot, count(*) FROM requests GROUP BY bot ORDER BY bot': [false, 1, true, 2],
    'SELECT count(*) FILTER (bot) AS bot FROM requests': [2],
    'SELECT count(*) AS bot FROM requests WHERE bot': [2],
    'SELECT NOT bot AS bot FROM requests ORDER BY line': [true, false, false],
    'SELECT cs_user_agent AS bot, count(*) FROM requests WHERE bot GROUP BY 1': ['Googlebot/2.1', 2],
    'SELECT DISTINCT c_ip AS bot FROM requests WHERE (bot = true) AND line > 0': ['192.0.2.2'],
    'SELECT c_ip AS bot, count(*) FILTER (bot) FROM requests GROUP BY 1 ORDER BY 1': ['192.0.2.1', 0, '192.0.2.2', 2],
    [`SELECT DISTINCT ${OWN} AS bot FROM requests WHERE requests.bot`]: [false],
  }));

test('a name in a string, a comment or a longer name hides nothing', () =>
  analyseFiles(FILES, async (analysis) => {
    const { columns } = await run(analysis, `SELECT *, 'a bot' AS "My bot" /* 1 AS bot */ FROM requests`);
    expect(columns.map(({ name }) => name)).toContain('bot');
  }));

test('a notice says which is meant only where both could be', () =>
  analyseFiles(FILES, async (analysis) => {
    const notices = async (rest: string) => (await run(analysis, `SELECT ${OWN} AS bot FROM requests ${rest}`)).notices;
    expect(await notices('WHERE bot')).toEqual([expect.stringContaining('bot means your own')]);
    expect(await notices('GROUP BY bot')).toEqual([]);
    expect(await notices('')).toEqual([]);
  }));

test('beside a logged field called bot, the same holds for is_bot', () =>
  analyseFiles({ 'a.log': log('cs-uri-stem bot', '/a yes') }, async (analysis) => {
    const { rows } = await run(analysis, "SELECT bot = 'yes' AS is_bot, count(*) FROM requests GROUP BY is_bot");
    expect(rows).toEqual([[true, 1]]);
  }));
