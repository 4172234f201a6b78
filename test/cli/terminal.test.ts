import { expect, test } from 'vitest';
import { finished, startCli } from '../support/cli';
import { log, workspace } from '../support/workspace';

/** Node has no pseudo-terminal, so the program is told that its output is one. */
const ON_TERMINAL = { NODE_OPTIONS: '--import=data:text/javascript,process.stdout.isTTY=true' };
const LOG = log(
  'date time cs-uri-stem sc-status time-taken',
  '2024-03-01 10:00:00 /.env 404 900',
  '2024-03-01 10:00:01 /page 200 5',
);

function run(env: Record<string, string>, ...args: string[]) {
  const { folder, cache } = workspace({ 'a.log': LOG });
  return finished(startCli(cache, [...args, folder], env));
}

test('on a terminal, slowest leaves out what was never found and says how to see it', async () => {
  const { stdout, stderr } = await run(ON_TERMINAL, 'slowest');
  expect(stdout.match(/^\/\S+/gm)).toEqual(['/page']);
  expect(stderr).toBe(
    'iislog: 1 resource that was never found (404) is left out.\niislog: To rank them too, add --not-found show.\n',
  );
});

test.each([
  ['a pipe', {}, []],
  ['--not-found show', ON_TERMINAL, ['--not-found', 'show']],
  ['--format', ON_TERMINAL, ['--format', 'csv']],
])('with %s, slowest ranks every resource', async (_, env, flags) => {
  const { stdout, stderr } = await run(env, 'slowest', ...flags);
  expect([stdout.match(/^\/[.\w]+/gm), stderr]).toEqual([['/.env', '/page'], '']);
});

test('on a terminal, findings gives no all-clear without requests', async () => {
  const { stdout } = await run(ON_TERMINAL, 'findings', '--filter', 'resource=/none');
  expect(stdout).toBe('There are no requests, so there is nothing to judge.\n');
});

test('colour honours NO_COLOR', async () => {
  const NODE_OPTIONS = `${ON_TERMINAL.NODE_OPTIONS};process.stdout.hasColors=()=>true`;
  expect((await run({ NODE_OPTIONS, NO_COLOR: '' }, 'slowest')).stdout).toContain('\u001b[1m');
  expect((await run({ NODE_OPTIONS, NO_COLOR: '1' }, 'slowest')).stdout).not.toContain('\u001b');
});
