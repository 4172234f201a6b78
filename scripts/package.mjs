import { parseArgs } from 'node:util';
import { main, node } from './programs.mjs';
import { writeVsix } from './vsix.mjs';

await main(async () => {
  const { values } = parseArgs({ options: { target: { type: 'string' } } });
  node(['scripts/build.mjs']);
  await writeVsix(values.target);
});
