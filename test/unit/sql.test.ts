import { existsSync, readFileSync, readdirSync } from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { splitStatements } from '../../common/statements';
import { exportTable } from '../../server/analysis/exports';
import { queryPage, withQuery } from '../../server/analysis/queries';
import { QueryProcess } from '../../server/backends/duckdb/queryProcess';
import { asUserSql } from '../../server/backends/duckdb/userSql';
import { storeFolder } from '../../server/cache/cacheFolder';
import { readyQueries } from '../../server/reports/readyQueries';
import { analyse, analyseFiles, userSqlOn } from '../support/engine';
import { SAMPLES, log, workspace } from '../support/workspace';

const FILES = {
  'a.log': log('date time cs-uri-stem time-taken', '2024-03-01 10:00:00 /a 5', '2024-03-01 10:00:01 /b 7'),
};

test('a query reads the loaded logs only, and changes nothing', async () => {
  const { at, cache, home } = workspace({
    ...FILES,
    'other.log': log('cs-uri-stem', '/secret'),
    'secret.csv': 'a\n1\n',
  });
  await analyse([at('other.log')], cache, (analysis) => analysis.load());
  const [segment] = readdirSync(storeFolder(cache))
    .filter((name) => name.endsWith('.parquet'))
    .map((name) => path.join(storeFolder(cache), name));
  const output = path.join(home, 'out.csv');
  await analyse([at('a.log')], cache, async (analysis) => {
    const refused = [
      `SELECT * FROM read_csv('${at('secret.csv')}')`,
      `SELECT * FROM '${at('secret.csv')}'`,
      `SELECT * FROM '${segment}'`,
      `SELECT (SELECT max(cs_uri_stem) FROM read_parquet('${segment}'))`,
      `WITH x AS (FROM "${segment}") FROM x`,
      `DESCRIBE '${segment}'`,
      `SUMMARIZE '${segment}'`,
      `SELECT * FROM query('FROM ''${segment}''')`,
      `SELECT * FROM histogram('${segment}', cs_uri_stem)`,
      `SELECT json_serialize_plan('FROM read_parquet(''${segment}'')')`,
      `SELECT ('FROM ''${segment}''').JSON_SERIALIZE_PLAN()`,
      `SELECT list_transform(['FROM ''${segment}'''], s -> system.main."json_serialize_plan"(s))`,
      "SELECT json_deserialize_sql(json_serialize_sql('SELECT 1'))",
      "FROM json_execute_serialized_sql('{}')",
      `SELECT * FROM glob('${cache}/**')`,
      `COPY requests TO '${output}'`,
      `COPY (SELECT 1) TO '${segment}'`,
      `EXPLAIN ANALYZE COPY requests TO '${output}'`,
      `SELECT 1; COPY requests TO '${output}'`,
      `ATTACH '${output}'`,
      'DROP VIEW requests',
      'CREATE TABLE t AS SELECT 1',
      'SET enable_external_access = true',
      'PRAGMA enable_profiling',
      'CALL enable_logging()',
      'SELECT * FROM enable_logging()',
      'INSTALL httpfs',
      'LOAD httpfs',
    ];
    for (const sql of refused)
      await expect(userSqlOn(analysis, sql), sql).rejects.toThrow(/not allowed|Only SELECT|exactly one/);
    // A function that the check does not know could still open no other log's rows.
    const unchecked = analysis.backend.run(asUserSql(`FROM read_parquet('${segment}')`))[Symbol.asyncIterator]();
    await expect(unchecked.next()).rejects.toThrow('Permission Error');
    expect(
      await userSqlOn(
        analysis,
        "SELECT count(*) AS n, current_setting('lock_configuration') AS locked, current_setting('enable_external_access') AS open FROM requests",
      ),
    ).toEqual([{ n: 2, locked: true, open: false }]);
  });
  expect(existsSync(output)).toBe(false);
});

test.each([
  ['SELECT avg(time-taken) FROM requests', 'In SQL, time-taken is the column time_taken.', 'time-taken'],
  ['SELECT cs(User-Agent) FROM requests', 'In SQL, cs(User-Agent) is the column cs_user_agent.', 'cs(User'],
  ['SELECT "cs-uri-stem" FROM requests', 'In SQL, cs-uri-stem is the column cs_uri_stem.', 'cs-uri'],
  ["-- time-taken\nSELECT 'é time-taken',\n  nope FROM requests", 'Referenced column "nope" not found', 'nope'],
  [`SELECT ${'1, '.repeat(100)}2 FROM WHERE ${'x '.repeat(100)}`, 'syntax error', 'WHERE'],
])('%j is explained, in place', (sql, message, place) =>
  analyseFiles(FILES, async (analysis) => {
    await expect(userSqlOn(analysis, sql)).rejects.toMatchObject({
      message: expect.stringContaining(message),
      offset: sql.indexOf(place),
    });
  }),
);

test('values arrive as JSON has them, with times in UTC', () =>
  analyseFiles(FILES, async (analysis) => {
    const sql =
      "SELECT sum(line) AS sum, 1.50 AS decimal, min(timestamp)::TIMESTAMPTZ AS zoned, min(date) AS day, [{'a': 1}] AS nested, 2::HUGEINT ^ 2 AS four, 1 AS sum FROM requests;  -- done";
    expect(await userSqlOn(analysis, sql)).toEqual([
      {
        sum: 7,
        decimal: 1.5,
        zoned: '2024-03-01T10:00:00Z',
        day: '2024-03-01',
        nested: [{ a: 1 }],
        four: 4,
        'sum:1': 1,
      },
    ]);
  }));

test('a failure late in a long result is an error, not a short result', () =>
  analyseFiles(FILES, async (analysis) => {
    const sql = "SELECT CASE WHEN i < 3000000 THEN i ELSE error('late') END FROM range(3000001) t(i) WHERE i % 20 = 0";
    await expect(userSqlOn(analysis, sql).then((rows) => rows.length)).rejects.toThrow('late');
  }));

test('a cancelled query really stops', () =>
  analyseFiles(FILES, async (analysis) => {
    // It would run for days.
    const endless = userSqlOn(
      analysis,
      'SELECT sum(hash(i)) FROM range(100000000000000) t(i)',
      AbortSignal.timeout(1500),
    );
    await expect(endless).rejects.toThrow(/abort/i);
    expect(await userSqlOn(analysis, 'SELECT count(*) AS n FROM requests')).toEqual([{ n: 2 }]);
  }));

// Evaluating any of these would take the query over its memory limit, which is a failure.
test.each([
  "SELECT len(repeat('x', 900000000))",
  "SELECT 30000 * 30000 AS n, len(lpad('x', n, 'y') || rpad('x', n, 'y'))",
  "FROM range(len(repeat(repeat('x', 60000), 60000)))",
  'SELECT len(range(900000000)), len(generate_series(1, 900000000)), len(range(1, 900000000, 2))',
  "SELECT len(list_resize([1], 900000000)), len(array_resize([1], 900000000, 0)), len(bitstring('1', 2000000000)::TEXT)",
  "SELECT len(printf('%2000000000d', 1)), len(format('{:2000000000}{}', 1, 2))",
  "SELECT range(1, 3) AS r, len(r), range('2024-03-01', timestamp, INTERVAL 1 HOUR), bitstring('0101', 8) FROM requests",
  "SELECT string_agg(lpad(line::TEXT, 3, '0'), repeat('-', 3)), printf('%d %s', 1, 'a') FROM requests, repeat(1, 2)",
])('checking %j does not evaluate it', (sql) =>
  analyseFiles(FILES, (analysis) => expect(withQuery(analysis, sql, {}, async () => 'valid')).resolves.toBe('valid')),
);

test('a query that outgrows its memory is stopped, and the next one runs', () =>
  analyseFiles(FILES, async (analysis) => {
    for (const sql of [
      "SELECT len(repeat('x', 900000000))",
      "SELECT max(len(repeat('x', 2000000 + i))) FROM range(2000) t(i)",
    ]) {
      await expect(userSqlOn(analysis, sql), sql).rejects.toThrow('more than 1 GB of memory');
    }
    await expect(userSqlOn(analysis, "SELECT repeat('x', 40000000)")).rejects.toThrow('rows are too large');
    const wide = { sql: "SELECT repeat('x', 10000) FROM range(5000)", page: {} };
    await expect(queryPage(analysis, wide, {})).rejects.toThrow('rows are too large');
    expect(await userSqlOn(analysis, "SELECT len(repeat('x', 5000)) AS n")).toEqual([{ n: 5000 }]);
  }));

test('the query process serves one set of logs after another, and keeps nothing of the first', async () => {
  const perform = vi.spyOn(QueryProcess.prototype, 'perform');
  onTestFinished(() => perform.mockRestore());
  await analyse([SAMPLES], workspace().cache, (analysis) => userSqlOn(analysis, 'FROM exceptions LIMIT 1'));
  await analyseFiles(FILES, async (analysis) => {
    expect(await userSqlOn(analysis, 'SELECT count(*) AS n FROM requests')).toEqual([{ n: 2 }]);
    await expect(userSqlOn(analysis, 'FROM exceptions')).rejects.toThrow('exceptions');
  });
  expect(new Set(perform.mock.contexts.map((one: any) => one.child.pid)).size).toBe(1);
});

test('a query sees the logs of the last load, while an earlier one runs to its end', async () => {
  const { folder, cache, write } = workspace(FILES);
  await analyse([folder], cache, (analysis) =>
    withQuery(analysis, 'FROM range(10000)', {}, async (sql) => {
      let count = 0;
      for await (const { rows } of analysis.backend.run(sql)) {
        count += rows.length;
        write('b.log', log('cs-uri-stem', '/c', '/d'));
        await analysis.load();
        expect(await userSqlOn(analysis, 'SELECT count(*) AS n FROM requests')).toEqual([{ n: 4 }]);
      }
      expect(count).toBe(10_000);
    }),
  );
});

test('the grid pages and sorts a result of any length', () =>
  analyseFiles(FILES, async (analysis) => {
    const page = { offset: 10_050, limit: 50, sort: { column: 'i', descending: true } };
    const { rows, total, columns } = await queryPage(
      analysis,
      { sql: 'SELECT i FROM range(12000) t(i) -- all', page },
      {},
    );
    expect({ total, first: rows[0], count: rows.length, columns }).toEqual({
      total: 12_000,
      first: [1949],
      count: 50,
      columns: [{ name: 'i', type: 'BIGINT', kind: 'number' }],
    });
  }));

test('a result is saved as CSV, JSON and Parquet', async () => {
  const { folder, cache, home } = workspace(FILES);
  await analyse([folder], cache, async (analysis) => {
    const saved = async (format: 'csv' | 'json' | 'parquet') => {
      const file = path.join(home, `result.${format}`);
      await exportTable(
        analysis,
        { table: { sql: 'SELECT cs_uri_stem, time_taken FROM requests ORDER BY 1' }, format, path: file },
        {},
      );
      return readFileSync(file, 'latin1');
    };
    expect(await saved('csv')).toBe('cs_uri_stem,time_taken\n/a,5\n/b,7\n');
    expect(JSON.parse(await saved('json'))).toEqual([
      { cs_uri_stem: '/a', time_taken: 5 },
      { cs_uri_stem: '/b', time_taken: 7 },
    ]);
    expect(await saved('parquet')).toMatch(/^PAR1[^]*cs_uri_stem[^]*PAR1$/);
  });
});

test('every ready query finds something in the samples', () =>
  analyse([SAMPLES], workspace().cache, async (analysis) => {
    const queries = await analysis.use({}, async (context) => readyQueries(context));
    expect(queries.length).toBeGreaterThanOrEqual(15);
    const results = new Map<string, any[]>();
    for (const { title, sql } of queries) results.set(title, await userSqlOn(analysis, sql));
    expect([...results].filter(([, rows]) => rows.length === 0)).toEqual([]);
    expect(results.get('Hits per hour')!.reduce((sum, row) => sum + row.hits, 0)).toBe(7253);
    expect(results.get('Failed logons')!.reduce((sum, row) => sum + row.attempts, 0)).toBe(23);
    expect(results.get('Win32 errors')).toContainEqual({ sc_win32_status: 12002, sc_status: 502, hits: 59 });
  }));

test('a file is cut into statements only at real semicolons', () => {
  const text = `-- a; b\nSELECT ';', "x;y" /* ; */ FROM t;;\nSELECT $$;$$, E'\\';' -- end`;
  expect(splitStatements(text).map(({ sql }) => sql)).toEqual([
    `SELECT ';', "x;y" /* ; */ FROM t`,
    `SELECT $$;$$, E'\\';'`,
  ]);
});
