import { renameSync, rmSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import type { WorkspaceContents } from '../../common/protocol/editor';
import { Survey } from '../../server/language/sites/survey';
import { appServiceEventLog, appStarted } from '../generator/serverEvents';
import { applicationHostConfig } from '../generator/serverFiles';
import { type Contents, SAMPLES, log, workspace } from '../support/workspace';

const LOG = log('date time cs-uri-stem sc-status', '2024-03-01 10:00:00 / 200');
const RECORD = '{"time":"2024-03-02T20:00:00Z","Type":"AppRequests","Name":"GET /"}\n';
const BUILD_LOG = '0 info it worked if it ends with ok\n1 verbose cli [ node, npm ]\n';

const named = (root: string, paths: string[]) =>
  paths.map((file) => path.relative(root, file).replaceAll(path.sep, '/') || '.').sort();

function surveyed(contents: Contents, limits?: { folders: number; misses: number }) {
  const space = workspace(contents);
  const survey = new Survey([space.folder], {}, limits);
  const brief = ({ sites, queries, isComplete }: WorkspaceContents) => ({
    sites: named(
      space.folder,
      sites.map(({ folder }) => folder),
    ),
    queries: named(space.folder, queries),
    isComplete,
  });
  const follow = async (cameOrWent: string[], changed: string[] = []) =>
    brief(await survey.follow({ cameOrWent: cameOrWent.map(space.at), changed: changed.map(space.at) }));
  return { ...space, follow, sites: async (...events: [string[], string[]?]) => (await follow(...events)).sites };
}

test('the samples are three folders of logs, one of events and one export of telemetry', async () => {
  const { sites } = await new Survey([SAMPLES], {}).follow({ cameOrWent: [SAMPLES], changed: [] });
  expect(
    named(
      SAMPLES,
      sites.map(({ folder }) => folder),
    ),
  ).toEqual(['HTTPERR', 'W3SVC1', 'W3SVC2', 'server', 'telemetry']);
  const [telemetry] = sites.filter(({ isTelemetry }) => isTelemetry);
  expect(named(telemetry.folder, telemetry.paths)).toContain('Requests');
  expect(telemetry.paths).toHaveLength(7);
});

const manyBuildLogs = Object.fromEntries(Array.from({ length: 80 }, (_, at) => [`a/${at}-debug.log`, BUILD_LOG]));

test.each<[string, Contents, string[]]>([
  ['a project', { 'npm-debug.log': BUILD_LOG, 'a.json': '{}', 'a.md': LOG, 'node_modules/a/u_ex1.log': LOG }, []],
  [
    'names that only look right',
    { 'W3SVC1/u_ex240301.log': BUILD_LOG, 'bad.log.gz': gzipSync(LOG).subarray(0, 12) },
    [],
  ],
  ['any name, also packed', { notes: LOG, 'old/a.gz': gzipSync(LOG) }, ['.', 'old']],
  ['one log among many other files', { ...manyBuildLogs, 'a/access.log': LOG }, ['a']],
  ['date folders', { 'web/2024/03/01/a.log': LOG, 'web/2024-03-02/a.log': LOG }, ['web']],
  ['numbers that are no dates', { '10.0.0.1/a.log': LOG, 'b/7/a.log': LOG }, ['10.0.0.1', 'b/7']],
  [
    'sites in dated copies',
    { '2024-03/W3SVC1/a.log': LOG, '2024-04/W3SVC1/a.log': LOG },
    ['2024-03/W3SVC1', '2024-04/W3SVC1'],
  ],
  [
    "Azure's containers",
    {
      'x/insights-logs-apprequests/resourceId=/SUBSCRIPTIONS/1/COMPONENTS/A/y=2024/m=03/d=02/h=20/m=00/PT1H.json':
        RECORD,
      'x/insights-logs-apptraces/y=2024/m=03/d=02/h=21/m=00/PT1H.json': RECORD,
    },
    ['x'],
  ],
])('the sites of %s', async (_, contents, expected) => {
  expect(await surveyed(contents).sites([''])).toEqual(expected);
});

test('sites and queries follow their files', async () => {
  const { write, at, follow, sites } = surveyed({ 'a/1.log': LOG, 'a/2.log': LOG, 'a/q.iislog.sql': '' });
  expect(await follow([''])).toMatchObject({ sites: ['a'], queries: ['a/q.iislog.sql'] });
  rmSync(at('a/1.log'));
  expect(await sites(['a/1.log'])).toEqual(['a']);
  renameSync(at('a'), at('b'));
  expect(await follow(['a', 'b'])).toMatchObject({ sites: ['b'], queries: ['b/q.iislog.sql'] });
  write('new.log', '');
  write('node_modules/a.log', LOG);
  expect(await sites(['new.log', 'node_modules', 'node_modules/a.log'])).toEqual(['b']);
  write('new.log', LOG);
  expect(await sites([], ['new.log'])).toEqual(['.', 'b']);
  rmSync(at('b/2.log'));
  write('new.log', BUILD_LOG);
  expect(await sites(['b/2.log'], ['new.log'])).toEqual([]);
});

test('a link is followed once, and a search that gives up says so', async () => {
  const linked = surveyed({ 'a/1.log': LOG });
  symlinkSync(linked.folder, linked.at('a/loop'), 'junction');
  expect(await linked.follow([''])).toMatchObject({ sites: ['a'], isComplete: true });
  const deep = surveyed({ 'a/1.log': LOG, 'a/b/c/1.log': LOG }, { folders: 3, misses: 9 });
  expect(await deep.follow([''])).toMatchObject({ sites: ['a'], isComplete: false });
  const full = surveyed({ x: 'x', y: 'y', 'a/1.log': LOG, 'b/notes': LOG }, { folders: 9, misses: 2 });
  expect(await full.follow([''])).toMatchObject({ sites: ['a'], isComplete: false });
});

test("a site gets its name and its event log from its own server's files", async () => {
  const events = appServiceEventLog([appStarted(0)]);
  const { folder } = workspace({
    'a/logs/W3SVC1/u_ex1.log': LOG,
    'a/config/applicationHost.config': applicationHostConfig([{ id: 1, name: 'Shop', pool: 'P' }]),
    'b/logs/W3SVC1/u_ex1.log': LOG,
    'b/config/applicationHost.config': applicationHostConfig([{ id: 1, name: 'Blog', pool: 'P' }]),
    'b/config/application.xml': '<application/>',
    'c/LogFiles/http/RawLogs/1.log': LOG,
    'c/LogFiles/eventlog.xml': events,
    'd/W3SVC1/u_ex1.log': LOG,
    'e/LogFiles/eventlog.xml': events,
  });
  const { sites } = await new Survey([folder], {}).follow({ cameOrWent: [folder], changed: [] });
  const found = Object.fromEntries(
    sites.map((site) => [named(folder, [site.folder]), [site.name, ...named(folder, site.paths)]]),
  );
  expect(found['a/logs/W3SVC1']).toEqual(['Shop', 'a/config/applicationHost.config', 'a/logs/W3SVC1']);
  expect(found['b/logs/W3SVC1']).toEqual(['Blog', 'b/config/applicationHost.config', 'b/logs/W3SVC1']);
  expect(found['d/W3SVC1']).toEqual([undefined, 'd/W3SVC1']);
  expect(found['c/LogFiles/http/RawLogs']).toEqual([undefined, 'c/LogFiles/eventlog.xml', 'c/LogFiles/http/RawLogs']);
});
