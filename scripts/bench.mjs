import { bundle } from './bundle.mjs';
import { runTs } from './run-ts.mjs';

await bundle();
const { benchmark } = await runTs('test/bench/benchmark.ts');
await benchmark(process.argv.slice(2));
