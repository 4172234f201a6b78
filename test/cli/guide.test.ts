import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { ROOT, workspace } from '../support/workspace';

const AS_TERMINAL = 'data:text/javascript,Object.assign(process.stdout,{isTTY:true,columns:100})';

const guide = readFileSync(path.join(ROOT, 'docs/guide.md'), 'utf8').replaceAll('\r', '');
const examples = [...guide.matchAll(/^\$ iislog (.*)\n([^$`]*)/gm)].map(([, command, output]) => [command, output]);

/** Without the rules under headings, and with any spacing. */
const simplify = (text: string) =>
  text
    .replace(/^[- ]+$/gm, '')
    .replaceAll('\\', '/')
    .replace(/\s+/g, ' ')
    .trim();

test('the guide has examples', () => expect(examples.length).toBeGreaterThan(5));

test.each(examples)('the guide shows what "iislog %s" prints', (command, shown) => {
  const args = command.match(/"[^"]*"|\S+/g)!.map((word) => word.replaceAll('"', ''));
  const { stdout } = spawnSync(process.execPath, ['--import', AS_TERMINAL, 'dist/iislog.mjs', ...args], {
    cwd: ROOT,
    encoding: 'utf8',
    env: { ...process.env, IISLOG_CACHE_DIR: workspace({}).cache },
  });
  let rest = simplify(stdout);
  for (const part of shown.split('…').map(simplify)) {
    expect(rest).toContain(part);
    rest = rest.slice(rest.indexOf(part) + part.length);
  }
});
