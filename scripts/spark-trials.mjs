// The runs behind the figures in docs/scale.md: `node scripts/spark-trials.mjs speed|worker-loss`.
import { bundle } from './bundle.mjs';
import { main } from './programs.mjs';
import { runTs } from './run-ts.mjs';

await main(async () => {
  const { TRIALS } = await runTs('test/spark/trials.ts');
  const trial = TRIALS[process.argv[2]];
  if (!trial) throw new Error(`Name a trial: ${Object.keys(TRIALS).join(' or ')}.`);
  await bundle();
  await trial();
});
