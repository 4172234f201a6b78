import { cpSync, readdirSync } from 'node:fs';
import path from 'node:path';
import { DuckDBInstance, DuckDBTypeId } from '@duckdb/node-api';
import { expect, test } from 'vitest';
import { exportTable } from '../../server/analysis/exports';
import { storeFolder } from '../../server/cache/cacheFolder';
import { finished, startCli } from '../support/cli';
import { EVERYTHING, analyse, analyseFiles, userSqlOn } from '../support/engine';
import { log, workspace } from '../support/workspace';

const FILES = { 'a.log': log('date time cs-uri-stem sc-status', '2024-03-01 10:00:00 /a 200') };

/** For each of DuckDB's types, expressions and the cells that they become. */
const CELLS: Record<string, [sql: string, cell: unknown][]> = {
  BOOLEAN: [['true', true]],
  TINYINT: [['(-128)::TINYINT', -128]],
  SMALLINT: [['(-32768)::SMALLINT', -32768]],
  INTEGER: [['(-2147483648)::INTEGER', -2147483648]],
  BIGINT: [
    ['-9007199254740991', -9007199254740991],
    ['(-1)::BIGINT', -1],
    ['9007199254740993', '9007199254740993'],
    ['-9007199254740993', '-9007199254740993'],
  ],
  HUGEINT: [
    ['5::HUGEINT', 5],
    ['170141183460469231731687303715884105727', '170141183460469231731687303715884105727'],
  ],
  UTINYINT: [['255::UTINYINT', 255]],
  USMALLINT: [['65535::USMALLINT', 65535]],
  UINTEGER: [['4294967295::UINTEGER', 4294967295]],
  UBIGINT: [['18446744073709551615::UBIGINT', '18446744073709551615']],
  UHUGEINT: [['7::UHUGEINT', 7]],
  BIGNUM: [[`'-1${'0'.repeat(50)}1'::BIGNUM`, `-1${'0'.repeat(50)}1`]],
  FLOAT: [
    ['0.1::FLOAT', 0.1],
    ["'nan'::FLOAT", 'NaN'],
  ],
  DOUBLE: [
    ['0.1::DOUBLE + 0.2::DOUBLE', 0.30000000000000004],
    ["'-inf'::DOUBLE", '-Infinity'],
  ],
  DECIMAL: [
    ['-1.50', -1.5],
    ['0.00', 0],
    ['0.0000001::DECIMAL(38,30)', 1e-7],
    ['12345678901234567.89', '12345678901234567.89'],
    ['0.12345678901234567891', '0.12345678901234567891'],
    ['9007199254740993::DECIMAL(38,0)', '9007199254740993'],
  ],
  VARCHAR: [
    ["''", ''],
    ["chr(65279) || 'é' || chr(0)", '\ufeffé\0'],
    ["chr(65279) || 'longer than twelve bytes 🦆'", '\ufefflonger than twelve bytes 🦆'],
    [`'{"a": 1}'::JSON`, '{"a": 1}'],
  ],
  BLOB: [["'a\\x00'::BLOB", 'a\\x00']],
  BIT: [["'0101'::BIT", '0101']],
  UUID: [["'ffffffff-0000-0000-0000-000000000001'::UUID", 'ffffffff-0000-0000-0000-000000000001']],
  ENUM: [["'b'::ENUM('a', 'b')", 'b']],
  GEOMETRY: [["'POINT(0 0)'::GEOMETRY", `\\x01\\x01${'\\x00'.repeat(19)}`]],
  DATE: [
    ['date', '2024-03-01'],
    ["'infinity'::DATE", 'infinity'],
    ["'-infinity'::DATE", '-infinity'],
  ],
  TIME: [["'10:00:00.25'::TIME", '10:00:00.25']],
  TIME_NS: [["'10:00:00.123456789'::TIME_NS", '10:00:00.123456789']],
  TIME_TZ: [["'10:00:00-03:30'::TIMETZ", '10:00:00-03:30']],
  TIMESTAMP: [
    ['timestamp', '2024-03-01T10:00:00Z'],
    ["'2024-03-01 10:00:00.5'::TIMESTAMP", '2024-03-01T10:00:00.500Z'],
    ["'1969-12-31 23:59:59.000001'::TIMESTAMP", '1969-12-31T23:59:59.000001Z'],
    ["'9999-12-31 23:59:59.999'::TIMESTAMP", '9999-12-31T23:59:59.999Z'],
    ["'infinity'::TIMESTAMP", 'infinity'],
  ],
  TIMESTAMP_S: [
    ['timestamp::TIMESTAMP_S', '2024-03-01T10:00:00Z'],
    ["'infinity'::TIMESTAMP_S", 'infinity'],
  ],
  TIMESTAMP_MS: [["'-infinity'::TIMESTAMP_MS", '-infinity']],
  TIMESTAMP_NS: [
    ["'2024-03-01 10:00:00.123456789'::TIMESTAMP_NS", '2024-03-01T10:00:00.123456789Z'],
    ["'infinity'::TIMESTAMP_NS", 'infinity'],
  ],
  TIMESTAMP_TZ: [["'2024-03-01 10:00:00+01'::TIMESTAMPTZ", '2024-03-01T09:00:00Z']],
  INTERVAL: [["INTERVAL '-90 seconds'", '-00:01:30']],
  LIST: [
    ['[[1, NULL], [], NULL]', [[1, null], [], null]],
    ['[]', []],
    [
      "list_zip([1, 2], ['a'])",
      [
        [1, 'a'],
        [2, null],
      ],
    ],
  ],
  ARRAY: [['array_value(array_value((1, 2)), NULL)', [[[1, 2]], null]]],
  STRUCT: [
    ['(cs_uri_stem, sc_status)', ['/a', 200]],
    ['row(1)', [1]],
    ["{'__proto__': 1, 'b': {'c': (2, NULL)}}", JSON.parse('{"__proto__": 1, "b": {"c": [2, null]}}')],
  ],
  MAP: [
    ["MAP {'a': (1, 2)}", { a: [1, 2] }],
    ['MAP {(1, 9): 1, (2, 9): 2}', { '[1,9]': 1, '[2,9]': 2 }],
    ['MAP {timestamp: 1}', { '2024-03-01 10:00:00': 1 }],
    ['MAP {}', {}],
  ],
  UNION: [['union_value(b := 5)::UNION(a TEXT, b INTEGER)', 5]],
  VARIANT: [["{'a': [1, 2]}::VARIANT", { a: [1, 2] }]],
};

test('the table has every type that a result can have', () => {
  const types = Object.keys(DuckDBTypeId).filter((name) => !/^(\d+|INVALID|ANY|SQLNULL|\w+_LITERAL)$/.test(name));
  expect(Object.keys(CELLS).sort()).toEqual(types.sort());
});

test('every type becomes a cell that holds its whole value, also as NULL and in a list', () =>
  analyseFiles(FILES, async (analysis) => {
    const cases = Object.values(CELLS).flat();
    const list = cases.map(([sql], index) => `${sql} AS c${index}`).join(', ');
    const [plain, none] = await userSqlOn(
      analysis,
      `SELECT v.* FROM range(2) t(i) LEFT JOIN (SELECT ${list} FROM requests) v ON i = 0 ORDER BY i`,
    );
    const [listed] = await userSqlOn(analysis, `SELECT [NULL, COLUMNS(*)] FROM (SELECT ${list} FROM requests)`);
    for (const [index, [sql, cell]] of cases.entries())
      expect
        .soft(
          [plain, none, listed].map((row) => row[`c${index}`]),
          sql,
        )
        .toEqual([cell, null, [null, cell]]);
    await expect(userSqlOn(analysis, 'SELECT sum(1) EXPORT_STATE')).rejects.toThrow('Cast it to VARCHAR');
  }));

test('a local time has no Z, and the UTC times beside it keep theirs', () =>
  analyseFiles(FILES, async (analysis) => {
    const berlin = "timestamp AT TIME ZONE 'UTC' AT TIME ZONE 'Europe/Berlin'";
    const [utc, local] = ['2024-03-01T10:00:00Z', '2024-03-01T11:00:00'];
    const cases = {
      [`SELECT timestamp AS utc, ${berlin} AS timestamp FROM requests`]: [utc, local],
      [`SELECT timezone('Europe/Berlin', timestamp::TIMESTAMPTZ), (${berlin})::TIMESTAMP FROM requests`]: [
        local,
        local,
      ],
      [`WITH l AS (SELECT *, ${berlin} AS t FROM requests) SELECT date_trunc('hour', t), min(timestamp), list(t), hour(min(t)) FROM l GROUP BY 1`]:
        [local, utc, [local], 11],
      [`SELECT ${berlin} AT TIME ZONE 'Europe/Berlin', ${berlin} AT TIME ZONE 'Europe/Berlin' AT TIME ZONE 'UTC' FROM requests`]:
        [utc, utc],
      [`SELECT timestamp, ${berlin}, '10:00:00+00'::TIMETZ AT TIME ZONE 'UTC' FROM requests`]: [
        utc,
        local,
        '10:00:00+00',
      ],
      'SELECT TO_UTCTIME(TO_LOCALTIME(TO_TIMESTAMP(date, time))) FROM *.log': [utc],
    };
    for (const [sql, cells] of Object.entries(cases))
      expect.soft((await userSqlOn(analysis, sql)).map(Object.values), sql).toEqual([cells]);
  }));

test("the calendar is Gregorian whatever the machine's locale", async () => {
  const { folder, cache } = workspace(FILES);
  const sql =
    "SELECT timestamp > TIMESTAMPTZ '2024-01-01 00:00:00+00' AS later, year(timestamp::TIMESTAMPTZ) AS year FROM requests";
  const { stdout } = await finished(
    startCli(cache, ['query', sql, folder, '--format=json'], { LC_ALL: 'th_TH.UTF-8' }),
  );
  expect(JSON.parse(stdout)).toEqual([{ later: true, year: 2024 }]);
});

test('a Parquet export keeps sums of whole numbers whole', async () => {
  const { folder, cache, home } = workspace(FILES);
  const connection = await (await DuckDBInstance.create()).connect();
  const cases = {
    "sum(sc_status), [{'HUGEINT': sum(1)}], (sum(1), 2)": [
      'BIGINT',
      '200',
      'STRUCT("HUGEINT" BIGINT)[]',
      "[{'HUGEINT': 1}]",
      'STRUCT("_0" BIGINT, "_1" INTEGER)',
      "{'_0': 1, '_1': 2}",
    ],
    'sum(9223372036854775807) + 2': ['DECIMAL(38,0)', '9223372036854775809'],
    [`${2n ** 127n - 1n}`]: ['VARCHAR', `${2n ** 127n - 1n}`],
  };
  await analyse([folder], cache, async (analysis) => {
    for (const [list, expected] of Object.entries(cases)) {
      const file = path.join(home, 'out.parquet');
      await exportTable(
        analysis,
        { table: { sql: `SELECT ${list} FROM requests` }, format: 'parquet', path: file },
        {},
      );
      const saved = await connection.runAndReadAll('FROM read_parquet(?)', [file]);
      expect(saved.getRows()[0].flatMap((value, index) => [saved.columnType(index), value].map(String))).toEqual(
        expected,
      );
    }
  });
  connection.closeSync();
});

test('a cache whose path looks like a pattern is read, and its files cannot be named as schema and table', async () => {
  const { folder, cache } = workspace(FILES);
  await analyse([folder], `${cache}[1]`, async (analysis) => {
    await analysis.load();
    cpSync(`${cache}[1]`, `${cache}1`, { recursive: true });
    expect((await analysis.report('totals', { filter: EVERYTHING })).rows).toMatchObject([{ requests: 1 }]);
    for (const table of ['requests', 'main.requests', 'memory.requests', 'Memory.Main.requests'])
      expect(await userSqlOn(analysis, `SELECT count(*) AS n FROM ${table}`)).toEqual([{ n: 1 }]);
    const { name } = path.parse(readdirSync(storeFolder(`${cache}[1]`)).find((file) => file.endsWith('.parquet'))!);
    for (const sql of [
      `FROM "${name}".parquet`,
      'FROM "*".parquet',
      `DESCRIBE "${name}".parquet`,
      'FROM a.main.parquet',
    ])
      await expect(userSqlOn(analysis, sql), sql).rejects.toThrow('Reading a file is not allowed');
  });
});

test('a sum of bytes beyond 64 bits is exact', () => {
  const lines = Array(1100).fill(`/a ${Number.MAX_SAFE_INTEGER}`);
  return analyseFiles({ 'a.log': log('cs-uri-stem sc-bytes', ...lines) }, async (analysis) => {
    const bytes = String(1100n * BigInt(Number.MAX_SAFE_INTEGER));
    expect((await analysis.report('totals', { filter: EVERYTHING })).rows).toMatchObject([{ bytes }]);
    expect((await analysis.report('top', { filter: EVERYTHING, field: 'cs_uri_stem' })).rows).toMatchObject([
      { bytes },
    ]);
  });
});

test('a query that runs out of memory gives no advice about settings', () =>
  analyseFiles(FILES, async (analysis) => {
    const failure = await userSqlOn(
      analysis,
      "SELECT len(list(repeat('x', 1000) || i)) FROM range(2000000) t(i)",
    ).catch(String);
    expect(failure).toMatch(/needs more than 480 MB of memory/);
    expect(failure).not.toMatch(/SET |PRAGMA/);
  }));
