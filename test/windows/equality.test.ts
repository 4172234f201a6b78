import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { build } from 'esbuild';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { requireBanner } from '../../scripts/bundle.mjs';
import { PROGRAM } from '../support/cli';
import { ROOT, SAMPLES } from '../support/workspace';
import { editorSession } from './editorSession';
import { DIST, NODE, Windows } from './wine';

const LOGS = 'C:\\inetpub\\logs\\LogFiles';
const PROGRAM_FILES = 'C:\\Program Files (x86)\\Café\\[old]\\LogFiles';

const windows = new Windows();
const logs = windows.onLinux(LOGS);

beforeAll(async () => {
  await windows.install();
  for (const folder of [LOGS, PROGRAM_FILES]) cpSync(SAMPLES, windows.onLinux(folder), { recursive: true });
  // A copy: Wine would name the current folder by the drive that is nearest to it.
  const disk = path.join(windows.home, 'disk');
  cpSync(SAMPLES, path.join(disk, 'LogFiles'), { recursive: true });
  for (const device of ['d:', 'unc/web01/share']) windows.mount(disk, device);
});
afterAll(() => windows.remove());

/** Runs a line of sh in the folder of logs. */
function linux(line: string) {
  const { status, stdout, stderr } = spawnSync('sh', ['-c', `iislog() { "$NODE" "$PROGRAM" "$@"; }; ${line}`], {
    cwd: logs,
    env: { ...process.env, NODE: process.execPath, PROGRAM, IISLOG_CACHE_DIR: path.join(windows.home, 'cache') },
    encoding: 'utf8',
  });
  return { code: status, stdout, stderr };
}

/** Without what may differ: where the logs are, how a path is written, and the last digits of a sum of fractions. */
function comparable(json: string) {
  return JSON.parse(json, (_key, value) => {
    if (typeof value === 'number') return Number(value.toPrecision(13));
    return typeof value === 'string'
      ? value.replaceAll('\\', '/').replace(/^(file:|\w:|\/).*\/LogFiles\//i, '')
      : value;
  });
}

function rowsOf({ code, stdout, stderr }: ReturnType<typeof linux>) {
  expect(code, stderr).toBeOneOf([0, 1]);
  const rows = comparable(stdout);
  expect(rows).not.toEqual([]);
  return { code, rows };
}

function expectSameRows(inCmd: string, inSh: string, before: string[] = []) {
  expect(rowsOf(windows.cmd(...before, `${inCmd} --format json`))).toEqual(rowsOf(linux(`${inSh} --format json`)));
}

test.each([
  'summary',
  'findings',
  'errors',
  'slowest --by route',
  'latency --source telemetry',
  'sessions --top 5 --hits',
  'compare --at 2024-03-02T12:00',
  'check',
  'files',
  'schema',
  'query "SELECT site, context.location.city, min(timestamp)::TIMESTAMPTZ, count(*) FROM requests GROUP BY ALL ORDER BY ALL"',
])('%s answers as on Linux', (command) => expectSameRows(`iislog ${command} ${LOGS}`, `iislog ${command} .`));

describe('the same files are found', () => {
  test.each([
    ['D:\\LogFiles', '.'],
    ['d:/LogFiles/W3SVC?/*.log', 'W3SVC1 W3SVC2'],
    ['\\\\web01\\share', '.'],
    ['\\\\web01\\share\\*\\W3SVC*\\*.log', 'W3SVC1 W3SVC2'],
    ['\\\\web01\\share\\**\\httperr*.log', 'HTTPERR'],
    ['\\inetpub\\logs\\LogFiles\\W3SVC*\\*.log', 'W3SVC1 W3SVC2'],
    ['C:inetpub\\logs\\*\\HTTPERR', 'HTTPERR'],
    ['"C:\\Program Files (x86)\\Caf*\\[old]\\LogFiles\\W3SVC1\\*.log"', 'W3SVC1'],
    ['"C:\\Program*(x86)\\*\\[old]\\**\\httperr?.log"', 'HTTPERR'],
    [`${LOGS}\\w3svc*\\U_EX*.LOG`, 'W3SVC1'],
    [`${LOGS}\\W3SVC1 c:\\INETPUB\\logs\\logfiles\\w3svc1`, 'W3SVC1'],
    [`${LOGS} c:\\inetpub\\LOGS\\LogFiles\\W3SVC1\\*.log`, '.'],
  ])('in %s', (given, same) => expectSameRows(`iislog files ${given}`, `iislog files ${same}`));

  test('by a pattern that leaves the current folder and comes back', () =>
    expectSameRows('iislog files ..\\*\\*.log', 'iislog files HTTPERR W3SVC1 W3SVC2', [`cd ${LOGS}\\W3SVC1`]));
});

test('a query runs with the cache in its usual place', () => {
  const query = 'iislog query "SELECT max(c_ip) FROM requests"';
  expectSameRows(`${query} ${LOGS}`, `${query} .`, ['set IISLOG_CACHE_DIR=']);
});

test('a path that ends in \\" gets a hint', () => {
  expect(windows.cmd(`iislog summary "${LOGS}\\" --format json`)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('backslash before the closing quote'),
  });
});

test("the cache is cleared, and a user's file in it stays", () => {
  const mine = windows.onLinux('C:\\cache\\scratch\\20240301-incident');
  mkdirSync(mine, { recursive: true });
  writeFileSync(path.join(mine, 'notes.txt'), 'Keep');
  const calls = [`call iislog query "FROM requests LIMIT 1" ${LOGS}`, 'call iislog clear-cache'];
  expect(windows.cmd('set IISLOG_CACHE_DIR=C:\\cache', ...calls)).toMatchObject({ code: 0 });
  expect(readdirSync(windows.onLinux('C:\\cache'), { recursive: true })).toEqual([
    'scratch',
    'scratch/20240301-incident',
    'scratch/20240301-incident/notes.txt',
  ]);
});

describe("the manual's example answers in cmd as in sh", () => {
  const examples = readFileSync(path.join(ROOT, 'docs/cli.md'), 'utf8').match(/^iislog .*/gm) ?? [];
  test.each(examples)('%s', (example) => expectSameRows(example, example.replace(LOGS, '.'), [`cd ${LOGS}`]));
});

test.each([LOGS, '\\\\web01\\share\\LogFiles'])('the language server answers as on Linux, in %s', async (folder) => {
  // Beside the VSIX's server, which the client then finds as it finds the checkout's.
  const script = `${DIST}\\session.mjs`;
  await build({
    stdin: {
      contents: `import { editorSession } from './editorSession';
        console.log(JSON.stringify(await editorSession(...process.argv.slice(2))));`,
      resolveDir: import.meta.dirname,
    },
    outfile: windows.onLinux(script),
    bundle: true,
    platform: 'node',
    format: 'esm',
    banner: { js: requireBanner },
  });
  const { code, stdout, stderr } = windows.cmd(`${NODE} ${script} ${folder} C:\\tools`);
  expect(code, stderr).toBe(0);
  const expected = await editorSession(logs, windows.home);
  expect(expected).toMatchObject({ tooLarge: expect.stringContaining('memory'), parquet: 'PAR1' });
  expect(comparable(stdout)).toEqual(comparable(JSON.stringify(expected)));
});
