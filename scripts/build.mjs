// Also npm's `prepare` script, so it prints nothing on standard output: `npm pack` writes its result there.
import { existsSync } from 'node:fs';
import path from 'node:path';
import { npm } from './programs.mjs';
import { root } from './project.mjs';

// A global install from a git URL prepares a clone in which npm has installed nothing.
if (!existsSync(path.join(root, 'node_modules', 'esbuild'))) {
  npm(['ci', '--global=false', '--prefix', root, '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund'], {
    stdio: ['ignore', 2, 2],
  });
}

const { bundle } = await import('./bundle.mjs');
const { writeNotices } = await import('./notices.mjs');

try {
  writeNotices(await bundle());
} catch (error) {
  // esbuild has already printed its own errors.
  if (!error.errors) throw error;
  process.exitCode = 1;
}
