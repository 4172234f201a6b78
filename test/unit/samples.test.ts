import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { globSync } from 'tinyglobby';
import { expect, test } from 'vitest';
import { sampleFiles } from '../generator';

test('samples/ is what the generator writes', () => {
  const folder = fileURLToPath(new URL('../../samples/', import.meta.url));
  const files = sampleFiles();
  expect(globSync('**', { cwd: folder }).sort()).toEqual(Object.keys(files).sort());
  const changed = Object.keys(files).filter((name) => readFileSync(folder + name, 'utf8') !== files[name]);
  expect(changed, 'run `npm run samples`').toEqual([]);
});
