import { readFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { notebookOf } from '../generator';
import { finished, startCli } from '../support/cli';
import { savedCells } from '../support/notebooks';
import { log, workspace } from '../support/workspace';
import { startAzurite, upload } from './azurite';

test('a notebook reads the storage source that it is given, and no other', async () => {
  const azurite = await startAzurite();
  onTestFinished(() => azurite.stop());
  const [given, other] = [await azurite.container('given'), await azurite.container('other')];
  for (const { client } of [given, other])
    await upload(client, 'a.log', log('date time cs-uri-stem sc-status', '2024-03-15 10:00:09 /stored 500'));
  const { cache, at } = workspace({
    'in.ipynb': notebookOf('%requests', `%errors ${given.address}`, `%errors ${other.address}`),
  });
  const env = { IISLOG_AZURE_SECRET: given.sas, NO_PROXY: '127.0.0.1' };
  await finished(startCli(cache, ['notebook', at('in.ipynb'), given.address, '--output', at('out.ipynb')], env));
  const [usual, named, refused] = savedCells(at('out.ipynb'));
  expect(usual.rows).toMatchObject([{ file: `${given.address}/a.log`, line: 3 }]);
  expect(named.rows).toMatchObject([{ resource: '/stored' }]);
  expect(refused.error).toContain('only storage sources that you have added');
  expect(readFileSync(at('out.ipynb'), 'utf8')).not.toContain('sig=');
});
