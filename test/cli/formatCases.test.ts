import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { cliRows } from '../support/cli';
import { ROOT, workspace } from '../support/workspace';

const CASES = path.join(ROOT, 'test/cli/fixtures');

/** One call, and what must hold of its rows: each of `rows` is part of some row, and `first` of the first. */
const cases = readFileSync(path.join(CASES, 'formats.jsonl'), 'utf8')
  .trim()
  .split('\n')
  .map((line) => JSON.parse(line));

test.each(cases)('$args of $input', async ({ input, args, count, first, rows = [] }) => {
  const found = await cliRows(workspace().cache, ...args, path.join(CASES, input));
  if (count !== undefined) expect(found).toHaveLength(count);
  if (first) expect(found[0]).toMatchObject(first);
  expect(found).toEqual(expect.arrayContaining(rows.map((row: object) => expect.objectContaining(row))));
});
