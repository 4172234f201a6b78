import { bundle } from './bundle.mjs';
import { runTs } from './run-ts.mjs';

await bundle();
await runTs('test/e2e/screenshots.ts');
