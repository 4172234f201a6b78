import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test, vi } from 'vitest';
import { isLogParser } from '../../common/logParserText';
import { splitStatements } from '../../common/statements';
import type { Analysis } from '../../server/analysis/analysis';
import { translated } from '../../server/analysis/logParser';
import { convertQuery, queryPage } from '../../server/analysis/queries';
import { FUNCTIONS } from '../../server/logparser/functions';
import { SPARK_DIALECT } from '../../server/sql/dialect';
import { analyse, analyseFiles } from '../support/engine';
import { ROOT, log, workspace } from '../support/workspace';

const FIXTURES = path.join(ROOT, 'test/unit/fixtures/logparser');
const CASES = JSON.parse(readFileSync(path.join(FIXTURES, 'cases.json'), 'utf8'));

const run = (analysis: Analysis, sql: string) => queryPage(analysis, { sql, page: {} }, {});
const onCases = (use: (analysis: Analysis) => Promise<void>) =>
  analyse([path.join(FIXTURES, 'cases.log')], workspace().cache, use);
const roughly = (rows: unknown[][]) =>
  rows.map((row) => row.map((cell) => (typeof cell === 'number' ? expect.closeTo(cell, 9) : cell)));

function inZone(zone: string) {
  vi.stubEnv('TZ', zone);
  return () => vi.unstubAllEnvs();
}

test.for(['UTC', 'Pacific/Auckland'])(
  'the worked cases give their rows, also converted to SQL, in %s',
  async (zone, context) => {
    context.onTestFinished(() => void restore());
    const restore = inZone(zone);
    await onCases(async (analysis) => {
      for (const { query, rows } of CASES) {
        const result = await run(analysis, query);
        expect.soft(result.rows, query).toEqual(roughly(rows));
        expect(result.notices[0]).toMatch(/^Run as a Log Parser query/);
        const converted = await run(analysis, (await convertQuery(analysis, { text: query }, {})).sql);
        expect(converted).toEqual({ ...result, notices: [] });
      }
    });
  },
);

const DAY = "TIMESTAMP('2024-07-05 15:04:09', 'yyyy-MM-dd hh:mm:ss')";

/** On line 5 of the log, in Berlin. */
const VALUES: [string, unknown][] = [
  ['ADD(1, 2)', 3],
  ["ADD('a', 'b')", 'ab'],
  ["SUB('/shop/list', '/shop/pay')", 'list'],
  ["SUB('/shop', '/shop/pay')", ''],
  ['SUB(1, -1.5)', 2.5],
  ['MUL(0x10000, 0x10000)', 2 ** 32],
  ['MUL(3, 1.5)', 4],
  ['DIV(-7, 2)', -3],
  ['DIV(7, 2.0)', 3],
  ['DIV(7.0, 2)', 3.5],
  ['DIV(7.0, sc-substatus)', null],
  ['DIV(7, 0)', null],
  ['MOD(7.5, 2)', 1.5],
  ['QUANTIZE(time-taken, 50)', 100],
  ['QUANTIZE(1.75, 0.5)', 1.5],
  ['FLOOR(-1.5)', -2],
  ['ROUND(2.5)', 3],
  ['SQR(time-taken)', 15625],
  ['SQRROOT(-1)', null],
  ['LOG(EXP(2))', 2],
  ['LOG10(EXP10(3))', 3],
  ['LOG(0)', null],
  ['QNTFLOOR_TO_DIGIT(1789, 2)', 1700],
  ['QNTROUND_TO_DIGIT(1789, 2)', 1800],
  ['BIT_XOR(BIT_AND(12, 10), BIT_OR(1, 8))', 1],
  ['BIT_SHR(BIT_SHL(1, 40), 38)', 4],
  ['BIT_NOT(0)', -1],
  ['TO_INT(5.78)', 6],
  ["TO_INT('0xF2')", 242],
  ["TO_INT('x')", null],
  ["TO_REAL('0.125')", 0.125],
  ["TO_INT(TIMESTAMP('1970', 'yyyy'))", 62_167_219_200],
  ["TO_INT(TIMESTAMP('3', 'd'))", 2 * 86_400],
  ['TO_INT(time)', 8 * 3600 + 65],
  ["TO_REAL(TIMESTAMP('01.250', 'ss.ll'))", 1.25],
  ['TO_TIMESTAMP(62167219201)', '1970-01-01T00:00:01Z'],
  ["TO_STRING(TO_TIMESTAMP(time-taken), 'hh:mm:ss')", '00:02:05'],
  [`SUB(${DAY}, TIMESTAMP('01-02', 'MM-dd'))`, '2024-07-04T15:04:09Z'],
  ["ADD(TO_TIMESTAMP(date, time), TIMESTAMP('10', 'mm'))", '2024-01-30T08:11:05Z'],
  ["SUB(date, TIMESTAMP('0000-01-08', 'yyyy-MM-dd'))", '2024-01-23'],
  ["TO_INT(SUB(time, TIMESTAMP('09', 'hh')))", -3535],
  ['TO_INT(SUB(TO_TIMESTAMP(date, time), date))', 8 * 3600 + 65],
  ['QUANTIZE(time, 3600)', '08:00:00'],
  [`TO_DATE(${DAY})`, '2024-07-05'],
  [`TO_TIME(${DAY})`, '15:04:09'],
  [`TO_LOCALTIME(${DAY})`, '2024-07-05 17:04:09'],
  ['TO_LOCALTIME(TO_TIMESTAMP(date, time))', '2024-01-30 09:01:05'],
  [`TO_UTCTIME(${DAY})`, '2024-07-05T13:04:09Z'],
  ['TO_INT(SUB(TO_LOCALTIME(time), ADD(time, SYSTEM_UTCOFFSET())))', 0],
  ['TO_INT(SUB(SYSTEM_TIMESTAMP(), TO_TIMESTAMP(SYSTEM_DATE(), SYSTEM_TIME())))', 0],
  [`TO_STRING(${DAY}, 'dddd, MMMM d yyy, h:mm tt?[dp] 100%')`, 'Friday, July 5 024, 3:04 PM [ 5] 100%'],
  [`TO_STRING(${DAY}, 'ddd MMM yy-MM-ddThh:mm:ss.ll')`, 'Fri Jul 24-07-05T15:04:09.000'],
  ["TO_STRING(time, 'yyyy-MM-dd hh:mm:ss')", '08:01:05'],
  ["TO_STRING(date, 'yyyy-MM-dd hh:mm:ss')", '2024-01-30'],
  ["TO_TIMESTAMP(STRCAT('5/Jul/99', 'x3:04 PM'), 'd/MMM/yy?h:mm tt')", '2099-07-05T15:04:00Z'],
  ["TIMESTAMP('5/Jul/99x3:04 PM', 'd/MMM/yy?h:mm tt')", '2099-07-05T15:04:00Z'],
  ["TO_STRING(TIMESTAMP('01.  3', 'ss.lp'), 'ss.ll')", '01.003'],
  ["TO_STRING(TO_TIMESTAMP(STRCAT('3.1.', '120 PM'), 'h.m.l tt'), 'hh:mm.ll')", '15:01.120'],
  ['TO_STRING(-9223372036854775807)', '-9223372036854775807'],
  ['9300000000000000000', 9.3e18],
  ["TO_TIMESTAMP(STRCAT('2024', '0229'), 'yyyyMMdd')", '2024-02-29'],
  ["TO_TIMESTAMP(cs-uri-stem, 'yyyyMMdd')", null],
  ['STRCAT(cs-uri-stem, cs-uri-query)', '/default.aspx'],
  ["STRCAT(cs-uri-query, 'a')", null],
  ["REPLACE_IF_NOT_NULL(cs-uri-query, '?')", null],
  ["REPLACE_IF_NULL(cs-uri-query, '?')", '?'],
  ["SUBSTR('abcd', 1)", 'bcd'],
  ["LAST_INDEX_OF('a.b.c', '.')", 3],
  ['LAST_INDEX_OF(cs-uri-stem, cs-method)', null],
  ["STRREV(STRREPEAT('ab', 2))", 'baba'],
  ["STRCAT(TRIM(' a\\u0009'), STRCAT(LTRIM(' b '), RTRIM(' c ')))", 'ab  c'],
  ["ROT13('Hello')", 'Uryyb'],
  ["REPLACE_STR('it\\'s', '\\'', '\\\\')", 'it\\s'],
  ["REPLACE_CHR('a-b]c^', '^]-', '\\\\1')", 'a\\1b\\1c\\1'],
  ["EXTRACT_TOKEN('a,,c', 2)", 'c'],
  ["EXTRACT_TOKEN('a,b', 5)", null],
  ["EXTRACT_TOKEN('a\\\\b', SUB(sc-substatus, 1), '\\')", 'b'],
  ["EXTRACT_PREFIX('a.b.c', -1, '.')", 'a.b'],
  ["EXTRACT_PREFIX('a.b.c', 7, '.')", 'a.b.c'],
  ["EXTRACT_PREFIX('abc', -1, '.')", 'abc'],
  ["EXTRACT_PREFIX('aGETbGETc', 1, cs-method)", 'aGETb'],
  ["EXTRACT_SUFFIX('a.b.c', 1, '.')", 'b.c'],
  ["EXTRACT_SUFFIX('a.b.c.d', -1, '.')", 'b.c.d'],
  ["EXTRACT_SUFFIX('a.b.c', 7, '.')", 'a.b.c'],
  ["EXTRACT_VALUE('xid=1&ID=2=3', 'id')", '2=3'],
  ["EXTRACT_VALUE('a=1;+b.c=2', 'b.c', ';+')", '2'],
  ["EXTRACT_VALUE('a=1', 'b')", null],
  ["EXTRACT_EXTENSION('/a.b/c')", ''],
  ["EXTRACT_EXTENSION('/a/c.min.JS')", 'JS'],
  ['URLESCAPE(\'/a b?c="%2F"&é\')', '/a%20b?c=%22%252F%22&%C3%A9'],
  ["URLUNESCAPE('%ff+%20')", '%ff+%20'],
  ["IPV4_TO_INT('192.168.1.100')", 3232235876],
  ["IPV4_TO_INT('::1')", null],
  ['INT_TO_IPV4(3232235876)', '192.168.1.100'],
  ['TO_HEX(242)', '0x000000F2'],
  ["TO_HEX('AB')", '0x00410042'],
  ["HEX_TO_INT('F2')", 242],
  ["STRCAT(HEX_TO_ASC('410042'), HEX_TO_PRINT('7F43'))", 'A.B.C'],
  ["HEX_TO_HEX8('0102')", '01 02'],
  ["HEX_TO_HEX16('01020304')", '0201 0403'],
  ["HEX_TO_HEX32('01020304', 1)", '01020304'],
  ['WIN32_ERROR_DESCRIPTION(0x80070002)', 'The file does not exist'],
  ['WIN32_ERROR_DESCRIPTION(-2146893044)', 'The logon was denied'],
  ['WIN32_ERROR_DESCRIPTION(4242)', 'Error 4242'],
  ['REVERSEDNS(c-ip)', '192.0.2.10'],
  ['COALESCE(cs-uri-query, NULL, sc-status)', '200'],
  ["CASE sc-status WHEN '200' THEN 'ok' END", 'ok'],
  ["CASE WHEN cs-uri-query < 'a' THEN 1 ELSE 2 END", 1],
  ['TO_UPPERCASE(COMPUTER_NAME())', expect.stringMatching(/^[^a-z.]+$/)],
  ['ADD(SEQUENCE(10), ADD(IN_ROW_NUMBER(), ADD(OUT_ROW_NUMBER(), HASHSEQ(c-ip))))', 13],
];

test('each function gives what Log Parser describes', async (context) => {
  context.onTestFinished(() => void restore());
  const restore = inZone('Europe/Berlin');
  await onCases(async (analysis) => {
    for (const [expression, value] of VALUES) {
      const rows = await run(analysis, `SELECT ${expression} FROM *.log WHERE LogRow = 5`).then(
        ({ rows }) => rows,
        String,
      );
      expect.soft(rows, expression).toEqual(roughly([[value]]));
    }
  });
  const tried = JSON.stringify([VALUES, CASES]);
  expect([...FUNCTIONS.keys()].filter((name) => !tried.includes(`${name}(`))).toEqual([]);
});

const SMALL = {
  'a.log': log(
    'date time c-ip cs-username sc-status time-taken X-Size',
    '2024-03-01 10:00:00 10.0.0.2 bob 200 1 7',
    '2024-03-01 10:00:01 10.0.0.1 - 404 2 30',
    '2024-03-01 10:00:02 10.0.0.2 al 200 - -',
  ),
};

test('NULL is the lowest value in every test', () =>
  analyseFiles(SMALL, async (analysis) => {
    const lines: Record<string, number[]> = {
      "cs-username < 'b'": [4, 5],
      "'b' >= cs-username": [4, 5],
      "NOT cs-username > 'b'": [4, 5],
      'cs-username = NULL': [4],
      'cs-username <> NULL': [3, 5],
      'cs-username > NULL': [3, 5],
      'cs-username <= cs-uri-query': [4],
      'cs-username > cs-uri-query': [3, 5],
      "cs-username NOT LIKE 'B%'": [4, 5],
      "cs-username NOT IN ('bob'; 'x')": [4, 5],
      "cs-username IN ('bob'; NULL)": [3, 4],
      'time-taken NOT BETWEEN 1 AND 1': [4, 5],
      'time-taken < ALL (2; 3)': [3, 5],
      "(sc-status, cs-username) > (200, 'al')": [3, 4],
      'cs-username IN (SELECT cs-username FROM a.log WHERE sc-status = 404)': [4],
      '(c-ip, cs-username) NOT IN (SELECT c-ip, cs-username FROM a.log WHERE sc-status = 404)': [3, 5],
      'time-taken > ANY (SELECT time-taken FROM a.log)': [3, 4],
      'time-taken >= ALL (SELECT time-taken FROM a.log)': [4],
      'x-size > 10': [4],
      "sc-status IN (404, '500') OR sc-status = 200 AND time-taken = 1": [3, 4],
    };
    for (const [where, expected] of Object.entries(lines))
      expect
        .soft((await run(analysis, `SELECT LogRow FROM a.log WHERE ${where}`)).rows.flat(), where)
        .toEqual(expected);
  }));

test('groups, shares, numbers and order', () =>
  analyseFiles(SMALL, async (analysis) => {
    const results: Record<string, unknown[][]> = {
      'SELECT cs-username FROM a.log ORDER BY cs-username': [[null], ['al'], ['bob']],
      'SELECT sc-status, LogRow FROM a.log ORDER BY sc-status DESC, LogRow': [
        [404, 4],
        [200, 3],
        [200, 5],
      ],
      'SELECT TOP 1 MUL(LogRow, -1) AS line, c-ip AS file FROM a.log': [[-3, '10.0.0.2']],
      'SELECT AVG(time-taken), AVG(TO_REAL(time-taken)), SUM(X-Size) FROM a.log': [[1, 1.5, 37]],
      'SELECT COUNT(cs-username, time-taken), COUNT(DISTINCT c-ip), COUNT(DISTINCT *), PROPCOUNT(*) FROM a.log': [
        [3, 2, 3, 1],
      ],
      'SELECT sc-status, GROUPING(sc-status), PROPCOUNT(*) FROM a.log GROUP BY sc-status WITH ROLLUP': [
        [null, 1, 1],
        [200, 0, 2 / 3],
        [404, 0, 1 / 3],
      ],
      'SELECT OUT_ROW_NUMBER(), HASHSEQ(c-ip), COUNT(*) AS n FROM a.log GROUP BY c-ip ORDER BY n': [
        [1, 2, 1],
        [2, 1, 2],
      ],
      "SELECT URLUNESCAPE(c-ip), 'x' AS k, 7 AS n, MAX(LogRow) FROM a.log GROUP BY c-ip, k, n ORDER BY 4": [
        ['10.0.0.1', 'x', 7, 4],
        ['10.0.0.2', 'x', 7, 5],
      ],
      'logparser -i:W3C "SELECT sc-status, AVG(sc-bytes) AS sc-bytes, MAX(time-taken) AS time-taken FROM a.log GROUP BY sc-status ORDER BY time-taken DESC"':
        [
          [404, null, 2],
          [200, null, 1],
        ],
      'SELECT LogRow FROM a.log WHERE MOD(IN_ROW_NUMBER(), 2) = 0': [[4]],
      'SELECT Twice, MAX(time-taken) AS Time(ms), MUL(Time(ms), 2) AS Twice FROM a.log': [[4, 2, 4]],
    };
    for (const [query, rows] of Object.entries(results))
      expect.soft(await run(analysis, query).then(({ rows }) => rows, String), query).toEqual(roughly(rows));
    const { columns } = await run(analysis, 'SELECT C-IP, count(*), to_int(max(time-taken)) FROM a.log GROUP BY c-ip');
    expect(columns.map(({ name }) => name)).toEqual(['c-ip', 'COUNT(ALL *)', 'TO_INT(MAX(ALL time-taken))']);
    expect((await run(analysis, 'SELECT * FROM a.log')).columns).toHaveLength(32);
  }));

const one = (stem: string) => log('date time cs-uri-stem', `2024-03-01 10:00:00 ${stem}`);
const SITES = {
  'W3SVC1/u_ex240301.log': one('/1a'),
  'W3SVC1/u_ex240302.log.gz': gzipSync(one('/1b')),
  'W3SVC2/u_ex240301.log': one('/2a'),
  'HTTPERR/httperr1.log': log(
    'date time cs-method cs-uri sc-status s-siteid s-reason',
    '2024-03-01 10:00:00 GET /e?q 503 1 Disabled',
  ),
};

test('FROM means the loaded logs, narrowed by name or site', () =>
  analyseFiles(SITES, async (analysis) => {
    const all = ['/1a', '/1b', '/2a'];
    const stems: Record<string, string[]> = {
      "'[LOGFILEPATH]'": all,
      '%source%': all,
      '<*>': all,
      'ex0412*.log': all,
      '<1>': ['/1a', '/1b'],
      '<//web/W3SVC/2>, <My Site>': ['/2a'],
      'U_EX240301.LOG': ['/1a', '/2a'],
      '/var/logs/*02.log': ['/1b'],
      "'C:\\my logs\\W3SVC1\\'": ['/1a', '/1b'],
      'C:\\inetpub\\W3SVC2\\ex*.log': ['/2a'],
      'W3SVC1\\*01.log;W3SVC2\\*': ['/1a', '/2a'],
      HTTPERR: ['/e'],
    };
    for (const [from, expected] of Object.entries(stems))
      expect.soft((await run(analysis, `SELECT cs-uri-stem FROM ${from}`)).rows.flat(), from).toEqual(expected);
    expect((await run(analysis, 'SELECT cs-uri, s-siteid, s-reason FROM *.log')).rows).toEqual([
      ['/e?q', 1, 'Disabled'],
    ]);
    expect(
      (await run(analysis, 'SELECT sc-bytes, cs(Origin), REVERSEDNS(s-ip) FROM x.log')).notices[0].split(
        /(?<=\.) (?!To read)/,
      ),
    ).toEqual([
      'Run as a Log Parser query.',
      'The HTTPERR logs are left out. To read them, write FROM HTTPERR.',
      'No loaded log matches x.log, so the query reads them all.',
      'REVERSEDNS returns the address itself, because IIS Log makes no DNS lookups.',
      'Not in these logs, and therefore NULL: sc-bytes, cs(Origin), s-ip.',
    ]);
  }));

test('FROM says by name which site, folder or file is not loaded', () =>
  analyseFiles(SITES, async (analysis) => {
    const cases: [from: string, stems: string[], notice: string][] = [
      [
        'C:\\inetpub\\logs\\LogFiles\\W3SVC3\\*.log',
        ['/1a', '/1b', '/2a'],
        'The site W3SVC3 is not loaded, so the query reads the loaded logs that match *.log instead.',
      ],
      ['W3SVC3\\u_ex240302.log', ['/1b'], 'The site W3SVC3 is not loaded'],
      ['<3>', ['/1a', '/1b', '/2a'], 'No loaded log matches <3>, so the query reads them all.'],
      ['W3SVC2\\*.log, W3SVC3\\*.log', ['/2a'], 'No loaded log matches W3SVC3\\*.log.'],
      ['\\\\web2\\d$\\W3SVC2\\*.log', ['/2a'], 'No loaded log is in \\\\web2\\d$\\, so'],
      [
        'W3SVC2\\u_ex2405*.log',
        ['/2a'],
        'No loaded log matches W3SVC2\\u_ex2405*.log, so the query reads all of W3SVC2.',
      ],
    ];
    for (const [from, stems, notice] of cases) {
      const { rows, notices } = await run(analysis, `SELECT cs-uri-stem FROM ${from}`);
      expect.soft([rows.flat(), notices[0]], from).toEqual([stems, expect.stringContaining(notice)]);
    }
    for (const from of ['.\\*.log', 'W3SVC2\\*.log', 'logs\\W3SVC2', '<2>', '..\\W3SVC*\\*.log'])
      expect
        .soft((await run(analysis, `SELECT cs-uri-stem FROM ${from}`)).notices[0], from)
        .not.toMatch(/No loaded|not loaded/);
  }));

test('a subquery reads the log that it names, or is refused', () =>
  analyseFiles(
    { ...SITES, 'robots.w3c': log('cs-uri-stem', '/1a'), 'list.w3c': log('c-ip', '10.0.0.1') },
    async (analysis) => {
      const except = (main: string, inner: string) =>
        run(analysis, `SELECT cs-uri-stem FROM ${main} WHERE cs-uri-stem NOT IN (SELECT cs-uri-stem FROM ${inner})`);
      const answered: [string, string, string[]][] = [
        ['<1>', 'robots.w3c', ['/1b']],
        ['<1>', 'D:\\lists\\robots.w3c', ['/1b']],
        ['C:\\IIS\\W3SVC1\\*.log', 'C:\\IIS\\W3SVC2\\*.log', ['/1a', '/1b']],
        ['C:\\IIS\\*.log', 'C:\\IIS\\*01.log', ['/1b']],
        ['<1>', 'C:\\IIS\\W3SVC2\\*.log', ['/1a', '/1b']],
        ['<2>', 'HTTPERR', ['/2a']],
        ['ex*.log', 'EX*.log', []],
        ['%logs%', '%logs%', []],
        ['ex*.log', "'[LOGFILEPATH]'", []],
      ];
      for (const [main, inner, stems] of answered)
        expect.soft(await except(main, inner).then(({ rows }) => rows.flat(), String), inner).toEqual(stems);
      const refused = [
        ['*.log', 'bots.w3c'],
        ['*.log', 'list.w3c'],
        ['D:\\new\\*.log', 'D:\\old\\*.log'],
        ['D:\\new\\u_ex240302.log', 'D:\\old\\u_ex240302.log'],
        ['<1>', '<3>'],
        ['<1>', 'C:\\IIS\\W3SVC3\\*.log'],
        ['<1>', 'D:\\old\\W3SVC1\\*.log'],
        ['<1>', 'W3SVC1\\u_ex23*.log'],
        ['%logs%', '%robots%'],
      ];
      for (const [main, inner] of refused)
        await expect.soft(except(main, inner), inner).rejects.toThrow(`The subquery reads ${inner}, which matches no`);
    },
  ));

test('numbers in a custom field are ordered by their value', () =>
  analyseFiles(
    {
      'a.log': log(
        'cs-uri-stem X-Size X-Limit X-Pool',
        '/a 9 100 b',
        '/a 1200 200 10',
        '/b - 5 9',
        '/b 30 4 a',
        '/c -1.5 - -',
      ),
    },
    async (analysis) => {
      const results: Record<string, unknown[]> = {
        'SELECT MAX(X-Size), MIN(X-Size), MIN(X-Limit), MAX(X-Pool), MIN(X-Pool) FROM a.log': [
          '1200',
          '-1.5',
          '4',
          'b',
          '9',
        ],
        'SELECT MAX(COALESCE(X-Size, 0)), MAX(CASE LogRow WHEN 1 THEN NULL ELSE X-Size END) FROM a.log': [
          '1200',
          '1200',
        ],
        'SELECT MAX(TO_STRING(X-Size)) FROM a.log': ['9'],
        'SELECT X-Size FROM a.log ORDER BY X-Size': [null, '-1.5', '9', '30', '1200'],
        'SELECT DISTINCT X-Pool FROM a.log ORDER BY X-Pool DESC': ['b', 'a', '10', '9', null],
        'SELECT TOP 1 X-Size, COUNT(*) FROM a.log GROUP BY X-Size ORDER BY X-Size DESC': ['1200', 1],
        'SELECT MAX(X-Size) AS x_size FROM a.log GROUP BY cs-uri-stem ORDER BY 1 DESC': ['1200', '30', '-1.5'],
        'SELECT cs-uri-stem FROM a.log GROUP BY cs-uri-stem HAVING MAX(X-Size) > 100': ['/a'],
        'SELECT LogRow FROM a.log WHERE X-Size > X-Limit': [4, 6, 7],
        "SELECT LogRow FROM a.log WHERE X-Size BETWEEN '10' AND '2000'": [4, 6],
        "SELECT LogRow FROM a.log WHERE X-Pool >= 'a'": [3, 6],
        'SELECT LogRow FROM a.log WHERE X-Size >= ALL (SELECT X-Size FROM a.log)': [4],
        'SELECT LogRow FROM a.log WHERE X-Pool IN (SELECT X-Size FROM a.log)': [5, 7],
      };
      for (const [query, cells] of Object.entries(results))
        expect.soft(await run(analysis, query).then(({ rows }) => rows.flat(), String), query).toEqual(cells);
    },
  ));

test('a pasted query cannot read its query from a file, writes none, and its text stays text', async () => {
  const { at, cache } = workspace({ 'a.log': one('/a'), 'other.log': one('/secret') });
  await analyse([at('a.log')], cache, async (analysis) => {
    const { rows, notices } = await run(
      analysis,
      `SELECT cs-uri-stem INTO '${at('out.csv')}' FROM '${at('other.log')}'`,
    );
    expect(rows).toEqual([['/a']]);
    expect(notices.at(-1)).toMatch(/out\.csv writes nothing\. To save/);
    expect(existsSync(at('out.csv'))).toBe(false);
    const hostile = await run(analysis, `SELECT '\\') FROM read_csv(\\'x\\') --' AS [a" FROM glob('*') --] FROM a.log`);
    expect(hostile).toMatchObject({
      columns: [{ name: `a" FROM glob('*') --` }],
      rows: [["') FROM read_csv('x') --"]],
    });
    await expect(run(analysis, `LogParser file:${at('other.log')}`)).rejects.toThrow(
      'cannot read its query from a file',
    );
  });
});

test('a whole command line runs', () =>
  analyseFiles(SMALL, async (analysis) => {
    for (const line of [
      `LogParser.exe -i:IISW3C "SELECT COUNT(*) FROM ex*.log WHERE cs-username LIKE 'b%'" -o:DATAGRID`,
      `C:\\logs>"C:\\Program Files (x86)\\Log Parser 2.2\\LogParser.exe" ^\n "SELECT COUNT(*) ^\n FROM <1> WHERE '%%' = '\\u0025' AND LogRow = 3" > out.txt`,
      `& $logparser –i:w3c “SELECT COUNT(*) INTO a.gif FROM $logs WHERE cs-username = ‘al’” -o:CHART -chartTitle:"My hits"`,
      `logparser -i:IIS "SELECT COUNT(*) FROM in*.log WHERE StatusCode = 404 AND UserIP = '10.0.0.1'"`,
      `LogParser.exe\n  -i:IISW3C\n  "\n  SELECT COUNT(*) AS when FROM a.log WHERE LogRow = 3 ORDER BY when\n  "\n  -o:SQL`,
      `for %%n in (*.log) do %parser% %options% "SELECT COUNT(*) FROM %%n WHERE LogRow = 3" >> all.txt`,
      `-i:W3C "SELECT ${"CASE STRCNT(c-ip, 'x') WHEN 1 THEN 0 ELSE ".repeat(150)}1${' END'.repeat(150)} FROM a.log WHERE LogRow = 3"`,
      `logparser -i: IIS -o: "CSV" "SELECT COUNT(*) AS StatusCode FROM a.log WHERE StatusCode = 404"`,
      `-i: W3C "SELECT COUNT(*) FROM a.log WHERE RowNumber = 3"`,
      `-- a note\n"SELECT COUNT(*) FROM *.log WHERE RowNumber = 3"`,
    ])
      expect.soft(await run(analysis, line).then(({ rows }) => rows, String), line).toEqual([[1]]);
  }));

test('a fault is named at its word', () =>
  analyseFiles(SMALL, async (analysis) => {
    const faults = [
      ['SELECT «cs-uri-steam» FROM a.log', 'Did you mean cs-uri-stem?'],
      ['-- note\nSELECT «TO_LOWER»(c-ip) FROM a.log', 'TO_LOWER is not a function'],
      ['logparser -i:W3C "SELECT «SUBSTR»(c-ip) FROM a.log"', 'SUBSTR(text, start, [length])'],
      ['SELECT «c-ip», COUNT(*) FROM a.log', 'must be in GROUP BY'],
      ['SELECT COUNT(*) AS n FROM a.log WHERE «n» > 1', 'COUNT is an aggregate'],
      ['SELECT MAX(«COUNT»(*)) FROM a.log', 'cannot contain an aggregate'],
      ["SELECT c-ip FROM a.log WHERE date > «'yesterday'»", 'is not a time'],
      ["SELECT TIMESTAMP(«'2024-02-30'», 'yyyy-MM-dd') FROM a.log", 'not a time of the form'],
      ['SELECT SUM(sc-bytes) «/» 1024 FROM a.log', 'DIV(a, b)'],
      ['SELECT c-ip «cs-host» FROM a.log', 'Expected a comma'],
      ['SELECT c-ip FROM a.log «LIMIT» 5', 'TOP 10'],
      ["SELECT c-ip FROM a.log WHERE c-ip = «'»10", 'no closing quote'],
      ['SELECT ADD(«a», 1) AS a FROM a.log', 'refers to itself'],
      ['SELECT c-ip FROM a.log WHERE time-taken > «%slow%»', 'Put a value'],
      ['SELECT «HASHMD5_FILE»(LogFilename) FROM a.log', 'HASHMD5_FILE is not supported'],
      ['SELECT TOP 5 * FROM «System»', 'event logs'],
      ["SELECT EventID FROM «'[LOGFILEPATH]'»", 'event logs'],
      ['SELECT Path FROM «\\HKLM\\Software»', 'the registry'],
      ['LogParser «-i:FS» "SELECT Path FROM C:\\*.*"', 'the file system'],
    ];
    for (const [marked, message] of faults) {
      const [offset, length] = [marked.indexOf('«'), marked.indexOf('»') - marked.indexOf('«') - 1];
      const failure = await run(analysis, marked.replace(/[«»]/g, '')).catch((error) => error);
      expect
        .soft([failure.message, failure.offset, failure.length], marked)
        .toEqual([expect.stringContaining(message), offset, length]);
    }
  }));

test('faulty SQL is told from Log Parser’s', () => {
  for (const sql of [
    'SELECT count(*) FROM exceptions',
    'SELECT time-taken FROM requests',
    "SELECT * FROM 'data.csv'",
    "SELECT 'cs-uri-stem', sc_bytes-cs_bytes FROM reqests -- TOP 5",
    "SELECT replace(file, '\\', 'time-taken;') FROM requests",
    'SELECT Properties.EventId FROM traces',
    'SELECT a AS b FROM x JOIN y USING (a)',
  ])
    expect(isLogParser(sql), sql).toBe(false);
  for (const from of ['all.csv TO count.csv', '#IISW3C#', 'D:\\logs\\all.csv'])
    expect(isLogParser(`SELECT COUNT(*) FROM ${from}`), from).toBe(true);
});

test('notes are cut into their queries, with or without semicolons', () => {
  const statements = [
    "SELECT c-ip FROM /logs/*.log;b.log WHERE sc-status IN (404; 500) AND cs-username <> 'o\\';x'",
    "SELECT TOP 1 * FROM 'C:\\logs\\' WHERE c-ip IN (SELECT c-ip FROM <1>)",
    'LogParser.exe "SELECT c-ip\n FROM a.log WHERE sc-status IN (1;2)" ^\n -i:W3C\n -o:CSV',
    'logparser "SELECT 1 FROM a.log"',
    'SELECT 1 FROM requests UNION SELECT 2',
  ];
  for (const between of [';\n', '\n\n-- next\n', '\r\n', "\r\nREM what's next\r\n"])
    expect(splitStatements(statements.join(between)).map(({ sql }) => sql)).toEqual(statements);
});

test('with Spark’s dialect, a query is refused and not mistranslated', () =>
  analyseFiles(SMALL, (analysis) =>
    analysis.use({}, (context) =>
      expect(translated({ ...context, dialect: SPARK_DIALECT }, 'SELECT c-ip FROM a.log', 0)).rejects.toThrow(
        'do not run on Spark',
      ),
    ),
  ));
