import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { isWindows, node, npm, run } from '../../scripts/programs.mjs';
import { manifest, root } from '../../scripts/project.mjs';

const SUMMARY = ['summary', 'samples', '--format', 'json'];
let scratch: string;

beforeAll(() => {
  scratch = mkdtempSync(path.join(tmpdir(), 'iislog-install-'));
});
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

/** Installs the package in a new project, and expects of its `iislog` what the checkout's says of the samples. */
function expectWorkingInstall(name: string, source: string) {
  const project = path.join(scratch, name);
  const inProject = (cache: string) => ({
    cwd: project,
    stdio: 'pipe',
    env: { ...process.env, IISLOG_CACHE_DIR: path.join(project, cache) },
  });
  cpSync(path.join(root, 'samples'), path.join(project, 'samples'), { recursive: true });
  writeFileSync(path.join(project, 'package.json'), '{ "private": true }');
  npm(['install', '--no-audit', '--no-fund', '--prefer-offline', source], { cwd: project, stdio: 'pipe' });

  const program = path.join(project, 'node_modules/.bin', isWindows ? 'iislog.cmd' : 'iislog');
  const summary = JSON.parse(run(program, SUMMARY, inProject('cache')));
  expect(summary).toMatchObject([{ malformed: 3 }]);
  expect(summary).toEqual(JSON.parse(node([path.join(root, manifest.bin.iislog), ...SUMMARY], inProject('other'))));

  const installed = path.join(project, 'node_modules', manifest.name);
  const documents = /^(LICENSE|README\.md|package\.json|node_modules)$/;
  expect(readdirSync(installed).filter((entry) => !documents.test(entry))).toEqual(['dist']);
  const others = readdirSync(path.join(installed, 'dist')).filter((entry) => !/\.[cm]js$/.test(entry));
  expect(others).toEqual(['THIRD-PARTY-NOTICES.txt', expect.stringMatching(/^cli-.*\.cache$/), 'countries.mmdb']);
  expect(readFileSync(path.join(installed, 'dist', others[0]), 'utf8')).toContain('attribution to nro.net');
}

test('iislog runs when installed from npm pack', () => {
  const [{ filename }] = JSON.parse(npm(['pack', '--json', '--pack-destination', scratch], { stdio: 'pipe' }));
  expectWorkingInstall('from-tarball', path.join(scratch, filename));
});

test('iislog runs when installed from a git URL', () => {
  // A repository of the working tree, so that changes count before they are committed.
  const repository = path.join(scratch, 'repository');
  mkdirSync(repository);
  const files = run('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'], { stdio: 'pipe' });
  for (const file of files.split('\0').filter((file: string) => file && existsSync(path.join(root, file)))) {
    cpSync(path.join(root, file), path.join(repository, file));
  }
  const author = ['-c', 'user.name=test', '-c', 'user.email=test@example.com', '-c', 'commit.gpgsign=false'];
  for (const command of [['init'], ['add', '.'], [...author, 'commit', '--message', 'Copy the working tree']]) {
    run('git', command, { cwd: repository, stdio: 'pipe' });
  }
  expectWorkingInstall('from-git', `git+${pathToFileURL(repository).href}`);
});
