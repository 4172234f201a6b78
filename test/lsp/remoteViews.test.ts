import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { PAGE_HEADER_LINES, type Search, isRemoteName } from '../../common/protocol/editor';
import { root } from '../../scripts/project.mjs';
import { startAzurite, upload } from '../azure/azurite';
import { startLanguageServer } from './client';

test('a log in storage is paged and searched like the same log on disk', async () => {
  const azurite = await startAzurite();
  onTestFinished(() => azurite.stop());
  const client = await startLanguageServer();
  onTestFinished(() => client.stop());

  const onDisk = path.join(root, 'samples', 'W3SVC1', 'u_ex240302.log');
  const { client: container, address, sas } = await azurite.container('logs');
  await upload(container, 'u_ex240302.log', readFileSync(onDisk));
  const scope = { paths: [address], azure: { secret: sas } };
  const [{ file, lines }] = (await client.call('files', scope, { page: {} })).rows;
  expect(isRemoteName(file)).toBe(true);

  const page = await client.editor('page', { file, scope, line: 99_999 });
  expect(page).toMatchObject({ first: 2001, last: lines, totalLines: lines });
  expect(page.text.split('\n')[PAGE_HEADER_LINES - 1]).toMatch(/^#Fields/);
  expect(page).toEqual(await client.editor('page', { file: onDisk, line: 2001 }));

  const searches: Search[] = [
    { for: 'error', backwards: false },
    { for: 'slow', backwards: true },
    { for: 'time', time: '14:10' },
  ];
  for (const search of searches) {
    const expected = await client.editor('findInLog', { file: onDisk, line: 1000, search });
    expect(expected).toBeGreaterThan(0);
    expect(await client.editor('findInLog', { file, scope, line: 1000, search })).toBe(expected);
  }
});
