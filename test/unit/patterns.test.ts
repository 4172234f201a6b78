import { chmodSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { discover } from '../../server/sources/discover';
import { workspace } from '../support/workspace';

const FILES = [
  'W3SVC1/a.log',
  'W3SVC1/a.txt',
  'W3SVC2/b.log',
  'W3SVC2/[old]/c.log',
  'W3SVC2/o/d.log',
  'Program Files (x86)/{app}/!e (2).log',
];
const [A, TEXT, B, C, D, E] = FILES;

async function found(from: string, given: string) {
  const { folder, cache, at } = workspace(Object.fromEntries(FILES.map((name) => [name, ''])));
  const before = process.cwd();
  process.chdir(at(from));
  onTestFinished(() => process.chdir(before));
  const { candidates, leftOut } = await discover([given.replace('ROOT', folder)], cache, {});
  return [
    ...candidates.map((file) => path.relative(folder, file.path).replaceAll(path.sep, '/')),
    ...leftOut.map(({ reason }) => reason),
  ];
}

test.each([
  ['W3SVC1', '../*/*.log', [A, B]],
  ['W3SVC1', 'ROOT/*/*.log', [A, B]],
  ['W3SVC2/o', '../../**/*.log', [E, A, C, B, D]],
  ['W3SVC1', '../W3SVC[1]', [A, TEXT]],
  ['.', 'Program Files (x86)/*/*.log', [E]],
  ['.', 'Program*(x86)/{app}/!e (?).log', [E]],
  ['Program Files (x86)/{app}', '*.log', [E]],
  ['.', 'W3SVC2/[old]/*.log', [C]],
  ['.', '*/[old]/*.log', [C]],
  ['.', 'W3SVC2/[a-z]/*.log', [D]],
  ['.', '{W3SVC1,W3SVC2/o}/*.log', [A, D]],
  ['.', 'W3SVC1/*.@(log|txt)', [A, TEXT]],
  ['.', 'W3SVC2/**', [C, B, D]],
  ['.', 'W3SVC1/*/*.log', ['no file matches this pattern']],
])('from %s, %s finds its files', async (from, pattern, files) => {
  expect(await found(from, pattern)).toEqual(files);
});

test.each(['W3SVC1"', 'W3SVC1" --format json', 'W3SVC*"'])('%s, as cmd leaves it, gets a hint', async (given) => {
  expect(await found('.', given)).toEqual([expect.stringContaining('backslash before the closing quote')]);
});

test('a pattern follows links to folders, also in a loop', async () => {
  const { at, cache } = workspace({ 'elsewhere/a.log': '', 'sites/W3SVC1/b.log': '' });
  symlinkSync(at('elsewhere'), at('sites/W3SVC2'), 'junction');
  symlinkSync(at('sites'), at('sites/W3SVC1/loop'), 'junction');
  for (const pattern of ['sites/*/*.log', 'sites/**/*.log', 'sites/W3SVC?']) {
    const { candidates, leftOut } = await discover([at(pattern)], cache, {});
    expect([candidates.map((file) => path.basename(file.path)).sort(), leftOut], pattern).toEqual([
      ['a.log', 'b.log'],
      [],
    ]);
  }
});

// Windows has no modes to take away.
test.skipIf(process.platform === 'win32').each([
  ['*/*.log', 0, 'shut'],
  ['**/*.log', 0, 'shut'],
  ['**', 0, 'shut'],
  ['{open/a,shut/b}.log', 0, 'shut'],
  ['{open,shut/inner}/*.log', 0, 'shut'],
  ['open/{*,*/*}.log', 0, 'open/link'],
  // It can be passed through, but not listed.
  ['**/a.log', 0o111, 'shut'],
])('%s names the folder that it cannot look into', async (pattern, mode, folder) => {
  const { home, at, cache } = workspace({ 'open/a.log': '', 'shut/b.log': '', 'shut/inner/a.log': '' });
  if (folder === 'open/link') symlinkSync(at('shut/inner'), at(folder));
  chmodSync(home, 0o755);
  chmodSync(at('shut'), mode);
  // Nothing is shut to root.
  const isRoot = process.geteuid?.() === 0;
  if (isRoot) process.seteuid?.(65_534);
  try {
    const { candidates, leftOut } = await discover([at(pattern)], cache, {});
    expect(candidates.map(({ path }) => path)).toEqual([at('open/a.log')]);
    expect(leftOut).toEqual([{ file: at(folder), reason: 'permission denied' }]);
  } finally {
    if (isRoot) process.seteuid?.(0);
    chmodSync(at('shut'), 0o755);
  }
});
