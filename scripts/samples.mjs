import { rmSync } from 'node:fs';
import path from 'node:path';
import { root } from './project.mjs';
import { runTs } from './run-ts.mjs';

const { sampleFiles, writeFiles } = await runTs('test/generator/index.ts');
const folder = path.join(root, 'samples');
const files = sampleFiles();
rmSync(folder, { recursive: true, force: true });
writeFiles(folder, files);
console.log(`Wrote ${Object.keys(files).length} files to samples/.`);
