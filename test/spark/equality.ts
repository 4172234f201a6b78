import { appendFileSync, cpSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { parseFilter } from '../../common/filterSyntax';
import { type Filter, equals } from '../../common/protocol/filter';
import type { ReportName, ReportParams } from '../../common/protocol/reports';
import { isDeclaredTable } from '../../common/protocol/tables';
import { SPARK_ABILITIES } from '../../server/backends/spark/abilities';
import { root } from '../../scripts/project.mjs';
import type { Analysis } from '../../server/analysis/analysis';
import { exportLines } from '../../server/analysis/exports';
import { readyQueries } from '../../server/reports/readyQueries';
import { sessionListSql } from '../../server/reports/sessions';
import {
  HOUR,
  MINUTE,
  Random,
  START,
  dailyLogs,
  livedInSite,
  plant,
  siteWithIncidents,
  writeBenchmarkLogs,
} from '../generator';
import { HTTPERR_LOG, VISITS_LOG, W3CLOGGER_LOG } from '../support/meaningLogs';
import { Engines, SPLIT_BYTES, query, rowsOf, scratchFolder } from './engines';
import { writeOddLogs, writeUnreadLogs } from './oddLogs';

/** Findings take about a hundred statements, which is minutes on a busy Spark. */
const SLOW = { timeout: 15 * MINUTE };

/** Opens a folder on both backends for the tests of a `describe`. */
function enginesAt(url: () => string, prepare: () => string): () => Engines {
  let engines: Engines;
  beforeAll(async () => {
    engines = await Engines.open(url(), prepare());
    await engines.both((analysis) => analysis.load());
  });
  afterAll(() => engines?.close());
  return () => engines;
}

async function catalogOf(analysis: Analysis) {
  const { files, leftOut, logged } = await analysis.load();
  const sorted = Object.entries(logged).map(([source, columns]) => [source, columns.toSorted()]);
  return {
    files: files.map((file) => ({ ...file, notices: file.notices.toSorted() })),
    leftOut,
    logged: Object.fromEntries(sorted),
  };
}

async function report<Name extends ReportName>(analysis: Analysis, name: Name, params: ReportParams<Name>) {
  const { sql, ...result } = await analysis.report(name, params);
  return result;
}

const reportRows = async (analysis: Analysis, name: any, params: object): Promise<any[]> =>
  (await analysis.report(name, params)).rows;

/** These need a real entry, and are compared on what a search finds. */
const OF_ONE_ENTRY = ['position', 'entry', 'entrySession', 'record', 'operation', 'entryEvidence'] as const;

/** A call of every report, so that a new report cannot go untested. */
function callsOf(
  filter: Filter,
  change: string,
): { [Name in Exclude<(typeof SPARK_ABILITIES.reports)[number], (typeof OF_ONE_ENTRY)[number]>]: ReportParams<Name> } {
  const page = { offset: 2, limit: 30 };
  const periods = { before: { from: '2024-01-01', to: change }, after: { from: change, to: '2025-01-01' } };
  return {
    summary: { filter },
    coveredPeriod: { filter },
    totals: { filter },
    traffic: { filter },
    findings: { filter },
    eventMarks: { filter },
    errors: { filter, referers: true },
    slowest: { filter, top: 25, by: 'route', sort: 'mean', minCount: 1, notFound: 'hide' },
    latency: { filter, bucket: 'auto' },
    histogram: { filter },
    heatMap: { filter },
    inFlight: { filter },
    top: { filter, field: 'browser', sort: 'time' },
    restarts: { filter },
    values: { filter, field: 'status', limit: 10 },
    sessions: { filter, gapMs: 1_800_000, page, peopleFirst: true },
    requests: { filter, page: { ...page, sort: { column: 'time_taken', descending: true } } },
    places: { filter, limit: 100 },
    locations: { filter, by: 'city' },
    slower: { filter, by: 'path', minCount: 1, ...periods },
    newErrors: { filter, by: 'route', ...periods },
    change: { filter, ...periods },
    problems: {},
  };
}

const BRIEF: ReportName[] = ['summary', 'errors', 'slowest', 'latency', 'sessions'];

function testReports(
  engines: () => Engines,
  filter: Filter,
  change: string,
  names = SPARK_ABILITIES.reports.filter((name) => !OF_ONE_ENTRY.includes(name)) as ReportName[],
): void {
  test.each(names)('%s', SLOW, async (name) => {
    const params = callsOf(filter, change)[name];
    expect(params, `a call of the report ${name}`).toBeDefined();
    const { rows } = await engines().expectEqual((analysis) => report(analysis, name, params));
    if (!['findings', 'restarts', 'eventMarks'].includes(name)) expect(rows).not.toEqual([]);
  });
}

async function schemaOf(analysis: Analysis) {
  const all = await analysis.useForQueries({}, () => analysis.backend.schema());
  const rows = all.filter(({ table }) => !isDeclaredTable(table));
  return rows.sort((a, b) => a.table.localeCompare(b.table));
}

function testTables(engines: () => Engines): void {
  test('files, their line counts and what they log', async () => {
    expect((await engines().expectEqual(catalogOf)).files.length).toBeGreaterThan(1);
  });

  test('schema', async () => {
    const { duckdb, spark } = await engines().both(schemaOf);
    // Spark has no type for a time of day, nor for JSON.
    expect(spark).toEqual(duckdb.map((row) => ({ ...row, type: row.type.replace(/^(TIME|JSON)\b/, 'VARCHAR') })));
  });

  test('every value of every row', async () => {
    const { duckdb: schema } = await engines().both(schemaOf);
    for (const table of new Set(schema.map((row) => row.table))) {
      if (table === 'sessions' || table === 'AverageTime') continue;
      const order = table === 'requests' ? ', cs_uri_stem' : '';
      const { duckdb, spark } = await engines().both((analysis) =>
        query(analysis, `SELECT * FROM "${table}" ORDER BY file, line${order}`),
      );
      expect(spark.length).toBe(duckdb.length);
      for (const [index, row] of duckdb.entries()) {
        // The details of broken JSON are in the words of the engine that read it.
        if (row.code === 'bad-json') row.message = 'The JSON is not valid';
        if (JSON.stringify(spark[index]) !== JSON.stringify(row)) expect(spark[index]).toEqual(row);
      }
    }
  });
}

/** Holds the answers of the Spark at `url` equal to DuckDB's. To save time, Spark 3.3 runs all reports on one set of logs only. */
export function describeEquality(url: () => string, { isOld = false } = {}): void {
  const enginesOn = (prepare: () => string) => enginesAt(url, prepare);

  describe('a site with monitors, scanners and incidents', () => {
    const engines = enginesOn(() => {
      const random = new Random(1);
      const site = livedInSite({ seed: 1, days: 1, rate: 5 });
      const silent = plant(site, 'silence', START + 10 * HOUR, random).requests;
      const files = {
        ...dailyLogs(plant(silent, 'step', START + 16 * HOUR, random).requests),
        'httperr1.log': HTTPERR_LOG,
        'w3clog.txt': W3CLOGGER_LOG,
        'visits.log': VISITS_LOG,
      };
      const folder = scratchFolder();
      for (const [name, content] of Object.entries(files)) writeFileSync(path.join(folder, name), content);
      return folder;
    });

    test('each line means the same', async () => {
      const sql =
        'SELECT is_error, weight, site, handshake, bot, monitor, scanner, count(*) AS n FROM requests GROUP BY 1, 2, 3, 4, 5, 6, 7 ORDER BY 1, 2, 3 NULLS LAST, 4, 5, 6, 7';
      expect(await engines().expectEqual((analysis) => query(analysis, sql))).toEqual(
        expect.arrayContaining(
          [{ weight: 0 }, { bot: true }, { monitor: true }, { scanner: true }].map((row) =>
            expect.objectContaining(row),
          ),
        ),
      );
    });

    test.each(['os', 'referrer-host', 'country'])('%s is the same, to count and to filter by', async (field) => {
      const { rows } = await engines().expectEqual((analysis) =>
        report(analysis, 'top', { filter: { conditions: [] }, field }),
      );
      const { value, count } = rows.find((row) => row.value !== null)!;
      const filter = { conditions: [equals(field, value)] };
      expect(
        (await engines().expectEqual((analysis) => report(analysis, 'summary', { filter }))).rows[0].requests,
      ).toBe(count);
    });

    test('the findings are the same', SLOW, async () => {
      const { rows } = await engines().expectEqual((analysis) =>
        report(analysis, 'findings', { filter: { conditions: [] } }),
      );
      expect(rows.map(({ kind }) => kind)).toEqual(expect.arrayContaining(['outage', 'slowdown', 'scan']));
    });
  });

  describe('a site with every other kind of finding', () => {
    const engines = enginesOn(() => {
      const folder = scratchFolder();
      writeFileSync(path.join(folder, 'scene.log'), siteWithIncidents()['scene.log']);
      return folder;
    });

    test('the findings are the same', SLOW, async () => {
      const { rows, notices } = await engines().expectEqual((analysis) =>
        report(analysis, 'findings', { filter: { conditions: [] } }),
      );
      expect(rows.map(({ title }) => title).sort()).toEqual([
        ...['Always slow', 'Broken configuration', 'Cold starts', 'Exposed file', 'Hidden error', 'Keeps failing'],
        ...['Latency spike', 'Password guessing', 'Time-out', 'Traffic surge'],
      ]);
      expect(notices).toEqual([expect.stringContaining('frozen')]);
    });
  });

  describe('the samples', () => {
    const engines = enginesOn(() => {
      // Spark reads no event logs.
      const folder = scratchFolder();
      cpSync(path.join(root, 'samples'), folder, {
        recursive: true,
        filter: (file) => path.basename(file) !== 'server',
      });
      return folder;
    });
    testTables(engines);
    describe('web server logs', () => testReports(engines, { conditions: [] }, '2024-03-02T14:00'));
    describe('sampled telemetry', () =>
      testReports(engines, { source: 'telemetry', conditions: [] }, '2024-03-02T14:00', isOld ? BRIEF : undefined));

    test('the outage is among the findings', async () => {
      const { rows } = await engines().spark.report('findings', { filter: { conditions: [] } });
      expect(rows.map((finding) => finding.kind)).toContain('error-burst');
    });

    test.each([
      'status=5xx status=404 method!=POST',
      'date=2024-03-02 time>=14:10 time<14:20:00.5 failure=server',
      'resource~/API/ static=false bot=false',
      'route=/orders/{id} time-taken>=100.5',
      'user!=- agent!~firefox minute<30',
      'site=W3SVC1 server=10.0.0.2 error=true',
      `resource!="it's \\ \${env:HOME}" timestamp>2024-03-02T12:00 line<3000`,
    ])('the filter %s', async (text) => {
      const filter = { from: '2024-03-01T06:00', to: '2024-03-02T20:00', conditions: parseFilter(text) };
      const { rows } = await engines().expectEqual((analysis) => report(analysis, 'summary', { filter }));
      expect(rows[0].entries).toBeGreaterThan(0);
    });

    test('other options of the reports', async () => {
      const filter: Filter = { source: 'all', conditions: [] };
      await engines().expectEqual((analysis) => report(analysis, 'latency', { filter, bucket: 'minute-of-hour' }));
      await engines().expectEqual((analysis) =>
        report(analysis, 'slowest', { filter, top: 9, by: 'path', sort: 'p95', minCount: 3 }),
      );
      await engines().expectEqual((analysis) =>
        report(analysis, 'sessions', { filter, gapMs: 60_000, key: 'ip+agent', search: 'FIREFOX' }),
      );
    });

    test.each(['timestamp', 'status', 'time_taken', 'agent', 'error'])(
      'a deep page in the order of %s',
      async (column) => {
        const page = { sort: { column, descending: true }, offset: 5000, limit: 20 };
        const params = { filter: { conditions: [] }, fields: ['cs_uri_query'], page };
        expect(await engines().expectEqual((analysis) => reportRows(analysis, 'requests', params))).toHaveLength(20);
      },
    );

    test.each(isOld ? (['telemetry'] as const) : (['logs', 'telemetry'] as const))(
      'a search of %s, and the details of what it finds',
      async (source) => {
        const filter: Filter = { source, conditions: parseFilter('CHECKOUT 502 -"no such"', true) };
        const answers = await engines().expectEqual(async (analysis) => {
          const [, entry] = await reportRows(analysis, 'requests', { filter, page: { limit: 2 } });
          const fields = await reportRows(analysis, 'entry', { entry });
          const id = fields.find(({ field }) => field === 'operation_id')?.value;
          return [
            fields.toSorted((a, b) => a.field.localeCompare(b.field)),
            [
              ...(await reportRows(analysis, 'position', { filter, at: { file: entry.file, line: entry.line } })),
              ...(await reportRows(analysis, 'position', {
                filter,
                at: entry,
                sort: { column: 'time_taken', descending: true },
              })),
            ],
            await reportRows(analysis, 'entrySession', { filter, entry }),
            await reportRows(analysis, 'entryEvidence', { entry }),
            ...(id
              ? [await reportRows(analysis, 'record', { entry }), await reportRows(analysis, 'operation', { id })]
              : []),
          ];
        });
        expect(answers.filter((rows) => rows.length > 0)).toHaveLength(source === 'logs' ? 3 : 5);
      },
    );

    test('sessions with their hits', async () => {
      const options = { filter: { conditions: [] }, gapMs: 1_800_000 };
      const hits = await engines().expectEqual((analysis) =>
        analysis.use({}, async (context) => rowsOf(analysis, await sessionListSql(context, options, undefined, true))),
      );
      expect(hits.length).toBeGreaterThan(7000);
    });

    test('the ready queries', async () => {
      await engines().expectEqual(async (analysis) => {
        const results: Record<string, string[]> = {};
        for (const { title, sql } of await analysis.use({}, async (context) => readyQueries(context))) {
          // Without the limit and the order, which leave ties to the engine.
          const rows = await query(analysis, sql.replace(/\nLIMIT \d+$/, ''));
          results[title] = rows.map(({ file, ...row }) => JSON.stringify(row)).sort();
        }
        return results;
      });
    });
  });

  describe('odd and damaged logs', () => {
    const engines = enginesOn(() => {
      const folder = scratchFolder();
      writeOddLogs(folder);
      // Its listing hides names that start with an underscore.
      if (isOld) rmSync(path.join(folder, '_old'), { recursive: true });
      return folder;
    });
    testTables(engines);
    testReports(engines, { conditions: [] }, '2024-03-01T10:15:30', BRIEF);

    test('hold every kind of problem', async () => {
      const rows = await query(engines().spark, 'SELECT DISTINCT code FROM problems ORDER BY 1');
      expect(rows.map((row) => row.code).join(' ')).toBe(
        'bad-date bad-json bad-number bad-time field-count line-too-long no-fields not-telemetry odd-address odd-value stray-text',
      );
    });

    test('errors are exported byte for byte, under their headers', async () => {
      const saved = await engines().expectEqual(async (analysis) => {
        const file = path.join(scratchFolder(), 'errors.log');
        await exportLines(analysis, { filter: { conditions: parseFilter('error=true') }, path: file }, {});
        return readFileSync(file, 'latin1');
      });
      expect(saved.split('\n').length).toBeGreaterThan(100);
    });

    test('any line can be fetched, and one past the end cannot', async () => {
      const visit = (name: string, lines: number[]) => async (analysis: Analysis, folder: string) => {
        const found: unknown[] = [];
        await analysis.backend.visitLines(folder + name, lines, ({ line, bytes, parser }) => {
          found.push([line, bytes.toString('hex'), parser?.problem?.message, parser?.layout?.fields.length]);
        });
        return found;
      };
      await engines().expectEqual(
        visit(
          'packed.log.gz',
          Array.from({ length: 1500 }, (_, index) => index + 1),
        ),
      );
      await engines().expectEqual(visit('legacy.log', [3]));
      await expect(
        engines().both((analysis, folder) =>
          analysis === engines().spark ? visit('legacy.log', [4])(analysis, folder) : Promise.resolve([]),
        ),
      ).rejects.toThrow('has no line 4');
    });
  });

  describe('large logs', () => {
    let files: string[];
    const engines = enginesOn(() => {
      const folder = scratchFolder();
      ({ files } = writeBenchmarkLogs(folder, { lines: 24_000, files: 3, headerEvery: 700, malformedShare: 0.01 }));
      return folder;
    });
    if (!isOld) testReports(engines, { conditions: [] }, '2024-03-02');

    test('are parsed and kept in many parts, and still numbered through', async () => {
      expect(statSync(files[0]).size).toBeGreaterThan(5 * SPLIT_BYTES);
      const [{ parts }] = await rowsOf(
        engines().spark,
        "SELECT count(DISTINCT part) AS parts FROM (SELECT spark_partition_id() AS part FROM requests WHERE file LIKE '%240301.log')",
      );
      expect(parts).toBeGreaterThan(5);
      await engines().expectEqual((analysis) =>
        rowsOf(analysis, 'SELECT file, line, timestamp, c_ip FROM requests ORDER BY 1, 2'),
      );
    });

    test('a load follows appended, new and deleted files, and keeps its version otherwise', async () => {
      const { spark } = engines();
      const { version } = await spark.load();
      expect((await spark.load()).version).toBe(version);
      const expectSame = async () => {
        await engines().expectEqual(catalogOf);
        await engines().expectEqual((analysis) =>
          query(
            analysis,
            'SELECT file, count(*) AS n, max(line) AS last, count(sc_bytes) AS sized FROM requests GROUP BY 1 ORDER BY 1',
          ),
        );
      };
      appendFileSync(files[2], '#Fields: date time cs-uri-stem sc-bytes\r\n2024-03-04 00:00:00 /new 5\r\n');
      writeFileSync(
        path.join(engines().folder, 'new.log'),
        '#Fields: date time cs-uri-stem\n2024-03-05 00:00:00 /newer\n',
      );
      await expectSame();
      expect((await spark.load()).version).not.toBe(version);
      rmSync(files[0]);
      await expectSame();
    });
  });

  describe('logs that Spark does not read', () => {
    let reasons: Record<string, RegExp>;
    const engines = enginesOn(() => {
      const folder = scratchFolder();
      reasons = writeUnreadLogs(folder);
      return folder;
    });

    test('are left out by name', async () => {
      const { spark } = await engines().both(catalogOf);
      expect(spark.leftOut).toEqual(
        Object.entries(reasons).map(([file, reason]) => ({ file, reason: expect.stringMatching(reason) })),
      );
      expect(spark.files).toMatchObject([{ file: 'good.log', entries: 1, malformed: 1 }]);
      expect(await query(engines().spark, 'SELECT line, message FROM problems')).toEqual([
        { line: 4, message: 'An NCSA or IIS native line, which Spark does not read' },
      ]);
    });

    test('dates that end in the year are read once their order is set', async () => {
      const folder = scratchFolder();
      writeFileSync(path.join(folder, 'a.log'), readFileSync(path.join(engines().folder, 'day-first.log')));
      const ordered = await Engines.open(url(), folder, { dateOrder: 'dmy', timeTakenUnit: 'us' });
      const rows = await ordered
        .expectEqual((analysis) => query(analysis, 'SELECT timestamp, time_taken FROM requests'))
        .finally(() => ordered.close());
      expect(rows).toEqual([{ timestamp: '2024-04-03T10:00:00Z', time_taken: 0.005 }]);
    });
  });
}
