import { build } from 'esbuild';
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { constants, requireBanner } from './bundle.mjs';
import { root } from './project.mjs';

/**
 * Runs a TypeScript file, named from the project's root, in this process and returns its exports.
 * In every file that it imports, `import.meta.url` is that of the bundle, two folders below the root.
 */
export async function runTs(file) {
  const scratch = path.join(root, '.scratch');
  mkdirSync(scratch, { recursive: true });
  const folder = mkdtempSync(path.join(scratch, 'run-'));
  process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
  const outfile = path.join(folder, `${path.parse(file).name}.mjs`);
  await build({
    entryPoints: [path.resolve(root, file)],
    outfile,
    bundle: true,
    platform: 'node',
    format: 'esm',
    packages: 'external',
    banner: { js: requireBanner },
    define: constants,
    plugins: [scriptsStayInPlace],
  });
  return import(pathToFileURL(outfile).href);
}

/** The scripts find the project from their own location. */
const scriptsStayInPlace = {
  name: 'scripts-stay-in-place',
  setup(bundler) {
    bundler.onResolve({ filter: /^\..*\.mjs$/ }, (request) => ({
      path: pathToFileURL(path.resolve(request.resolveDir, request.path)).href,
      external: true,
    }));
  },
};
