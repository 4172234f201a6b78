import path from 'node:path';
import { expect, test } from 'vitest';
import type { NotebookSetting } from '../../common/protocol/notebook';
import { resolvePaths } from '../../server/notebook/pathPolicy';
import { SAMPLES, log, workspace } from '../support/workspace';

const LOG = log('date time cs-uri-stem', '2024-03-01 10:00:00 /');

/** A notebook in the subfolder `notes` of a workspace. */
function setUp() {
  const { folder, at } = workspace({ 'W3SVC1/a.log': LOG, 'both/a.log': LOG, 'notes/both/a.log': LOG });
  const setting: NotebookSetting = {
    folder: at('notes'),
    workspaceFolders: [folder],
    samples: SAMPLES,
    roots: [folder, SAMPLES],
    workspace: { paths: [folder] },
    sources: [],
  };
  return { folder, at, resolve: (logs: string[], file?: string) => resolvePaths({ logs, file, setting }) };
}

test('paths and rows from before the first save are found in the workspace', async () => {
  const { folder, at, resolve } = setUp();
  expect(await resolve(['W3SVC1', 'W3SVC*/*.log', `../${path.basename(folder)}`], 'W3SVC1/a.log')).toEqual({
    scope: { paths: [at('W3SVC1'), at('W3SVC*/*.log'), folder] },
    file: at('W3SVC1/a.log'),
  });
});

test('a path beside the notebook comes first, and a missing one names both places', async () => {
  const { at, resolve } = setUp();
  expect((await resolve(['both', '../W3SVC1'])).scope.paths).toEqual([at('notes/both'), at('W3SVC1')]);
  await expect(resolve(['gone'])).rejects.toThrow(`Cannot read ${at('notes/gone')} or ${at('gone')}`);
});

test.each([
  '/home/kim/.vscode/extensions/iis-log.iis-log-0.1.0/samples',
  'c:\\Users\\Kim\\.vscode\\extensions\\iis-log.iis-log-0.1.0-win32-x64\\samples',
])('the samples of another installation, %s, are those of this one', async (samples) => {
  expect(await setUp().resolve([samples], `${samples}/W3SVC1/u_ex240301.log`)).toEqual({
    scope: { paths: [SAMPLES] },
    file: path.join(SAMPLES, 'W3SVC1', 'u_ex240301.log'),
  });
});

test.each([
  '../../private.log',
  '/x/iis-log.iis-log-1/samples/../package.json',
  'W3SVC1/a.zip!/../../../../private.log',
])('a row cannot lead to %s', (file) => expect(setUp().resolve([], file)).rejects.toThrow('outside the workspace'));
