import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { Build, LOGS, NOTEBOOK, RELEASES, listInterface } from './interface';

const query = (sql: string) => ['query', sql, '--format', 'csv'];
const LOGGED = "FROM requests WHERE source = 'logs'";

/** What a user may have in a script. A release is recorded with those that it can run. */
const SCRIPTS = [
  query(
    `SELECT sc_status, count(*) AS n, sum(weight) AS w, max(time_taken) AS ms ${LOGGED} AND sc_status > 0 GROUP BY 1 ORDER BY 1`,
  ),
  query(`SELECT line, timestamp, site, producer, is_error, cs_uri_stem ${LOGGED} ORDER BY timestamp, line LIMIT 3`),
  query(`SELECT c_ip LIKE '192.%' AS bot, count(*) AS n ${LOGGED} GROUP BY bot ORDER BY bot`),
  query(`SELECT c_ip AS scanner, count(*) AS n ${LOGGED} GROUP BY scanner ORDER BY n DESC, scanner LIMIT 2`),
  query(`SELECT bot, count(*) AS n ${LOGGED} GROUP BY bot ORDER BY bot`),
  query(`SELECT c_ip AS bot, count(*) AS n ${LOGGED} AND bot GROUP BY 1 ORDER BY 1`),
  query("SELECT context.location.city AS city, sc_status FROM requests WHERE source = 'telemetry' ORDER BY line"),
  query('SELECT basicException[1].exceptionType AS type FROM exceptions'),
  query('SELECT * FROM AverageTime ORDER BY 1 LIMIT 2'),
  query('SELECT TOP 2 cs-uri-stem, AVG(time-taken) AS Ms FROM <1> GROUP BY cs-uri-stem ORDER BY Ms DESC'),
  ['logparser', '-i:IISW3C', '-o:CSV', '-q', 'SELECT sc-status, COUNT(*) FROM W3SVC1\\*.log GROUP BY sc-status'],
];

/** The second release answers these wrongly, from its own columns, so they are recorded only where those are absent. */
const ALIASES_AS_CONDITIONS = [
  query(`SELECT cs_uri_stem = '/' AS monitor, line ${LOGGED} AND monitor ORDER BY line`),
  query(`SELECT count(*) AS n FROM (SELECT *, sc_status = 404 AS handshake ${LOGGED}) WHERE handshake`),
];

/** Writes down what the release in `checkout` offers, prints and saves. */
export async function recordRelease(checkout: string, name: string): Promise<void> {
  const cache = mkdtempSync(path.join(tmpdir(), 'iislog-release-'));
  const build = new Build(path.resolve(checkout), cache);
  const at = (file: string) => path.join(RELEASES, name, file);
  mkdirSync(at('.'));
  try {
    const names = await listInterface(build);
    writeFileSync(at('interface.txt'), `${names.join('\n')}\n`);
    const scripts = [];
    for (const args of names.includes('column requests.bot BOOLEAN')
      ? SCRIPTS
      : [...SCRIPTS, ...ALIASES_AS_CONDITIONS]) {
      try {
        scripts.push({ args, output: await build.run(...args) });
      } catch {
        console.log(`This release cannot run: ${args.join(' ')}`);
      }
    }
    writeFileSync(at('scripts.json'), `${JSON.stringify(scripts, null, 1)}\n`);
    await build.run('errors', '--save', at('errors.log'));
    await build.run('errors', '--filter', 'status=200', '--save', at('no-errors.log'));
    if (names.includes('command notebook')) await build.run('notebook', NOTEBOOK, LOGS, '--output', at('output.ipynb'));
  } finally {
    rmSync(cache, { recursive: true });
  }
}
