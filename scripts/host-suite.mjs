import { build } from 'esbuild';
import { readdirSync } from 'node:fs';
import path from 'node:path';
import { root } from './project.mjs';

/** Bundles test/host into the one module that VS Code's extension host runs. Returns its path. */
export async function bundleHostSuite(folder) {
  const source = path.join(root, 'test/host');
  const suites = readdirSync(source).flatMap((name) => /^(.+)\.suite\.ts$/.exec(name)?.[1] ?? []);
  const outfile = path.join(folder, 'host-suite.js');
  await build({
    entryPoints: [path.join(source, 'index.ts')],
    outfile,
    bundle: true,
    platform: 'node',
    external: ['vscode'],
    define: { HOST_SUITES: JSON.stringify(suites) },
  });
  return outfile;
}
