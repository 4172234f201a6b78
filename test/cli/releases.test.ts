import { copyFileSync, existsSync, readFileSync, readdirSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { Build, LOGS, NOTEBOOK, RELEASES, listInterface } from '../releases/interface';
import { ROOT, workspace } from '../support/workspace';

/** Each folder was written by that release itself, through `scripts/record-release.mjs`. */
const NAMES = readdirSync(RELEASES).filter((name) => existsSync(path.join(RELEASES, name, 'interface.txt')));

const recorded = (release: string, file: string) => readFileSync(path.join(RELEASES, release, file), 'utf8');
const interfaceOf = (release: string) => recorded(release, 'interface.txt').trim().split('\n');
const entriesIn = (text: string) => text.split('\n').filter((line) => /^\d/.test(line));

function setUp() {
  const { cache, at } = workspace();
  return { today: new Build(ROOT, cache), at };
}

test('every command, flag, setting, JSON key, column and tool of a release is still there', async () => {
  const offered = new Set(await listInterface(setUp().today));
  expect(NAMES).toEqual(expect.arrayContaining(['first', 'second']));
  for (const release of NAMES)
    expect
      .soft(
        interfaceOf(release).filter((name) => !offered.has(name)),
        release,
      )
      .toEqual([]);
});

test('no column that was added since the first release takes over a query’s alias', async () => {
  const { today } = setUp();
  const known = new Set(interfaceOf('first'));
  const added = (await today.rows('schema')).filter(
    ({ table, column, type }) => table === 'requests' && !known.has(`column requests.${column} ${type}`),
  );
  expect(added.map(({ column }) => column)).toContain('bot');
  for (const { column } of added) {
    const sql = `SELECT line * 0 AS "${column}" FROM requests GROUP BY "${column}"`;
    expect(await today.rows('query', sql), 'ADDED_COLUMNS in ownNames.ts must name it').toEqual([{ [column]: 0 }]);
  }
});

describe.each(NAMES)('the %s release', (release) => {
  test('has scripts that print what they did', async () => {
    const { today } = setUp();
    for (const { args, output } of JSON.parse(recorded(release, 'scripts.json')))
      expect.soft(await today.run(...args), args.join(' ')).toBe(output);
  });

  test.each(['errors.log', 'no-errors.log'])(
    'saved %s, which is read, left out beside logs, and replaced',
    async (name) => {
      const { today, at } = setUp();
      copyFileSync(path.join(RELEASES, release, name), at(name));
      const entries = entriesIn(recorded(release, name));
      expect(await today.rows('files', at(name))).toMatchObject([{ entries: entries.length, malformed: 0 }]);
      expect(await today.rows('files', LOGS, at('.'))).toContainEqual(
        expect.objectContaining({ file: at(name), left_out: expect.stringContaining('export') }),
      );
      await today.run('errors', '--filter', 'status=404', '--save', at(name));
      expect(entriesIn(readFileSync(at(name), 'utf8'))).toEqual(
        entriesIn(recorded(release, 'errors.log')).filter((line) => line.includes(' 404 ')),
      );
    },
  );

  if (interfaceOf(release).includes('command notebook')) {
    test('wrote a notebook that runs, and is replaced by the next run', async () => {
      const { today, at } = setUp();
      copyFileSync(path.join(RELEASES, release, 'output.ipynb'), at('output.ipynb'));
      await today.run('notebook', at('output.ipynb'), LOGS, '--output', at('again.ipynb'));
      await today.run('notebook', NOTEBOOK, LOGS, '--output', at('output.ipynb'));
      const { cells } = JSON.parse(readFileSync(at('output.ipynb'), 'utf8'));
      expect(cells.map(({ outputs }: any) => outputs[0].output_type)).toEqual(['display_data', 'display_data']);
      expect(readFileSync(at('output.ipynb'), 'utf8')).toBe(readFileSync(at('again.ipynb'), 'utf8'));
    });
  }
});
