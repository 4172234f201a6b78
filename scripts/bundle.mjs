import { build } from 'esbuild';
import { randomUUID } from 'node:crypto';
import { mkdir, readdir, readFile, rename, rm, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { COMPILER, compileWasm } from './wasm.mjs';
import { bundleCommandLine } from './bundle-cli.mjs';
import { node } from './programs.mjs';
import { dist, manifest, root } from './project.mjs';

/** Bundled CommonJS packages call `require`, which an ES module lacks. */
export const requireBanner =
  "import { createRequire as createBundleRequire } from 'node:module';\n" +
  'const require = createBundleRequire(import.meta.url);';

export const constants = {
  IISLOG_VERSION: JSON.stringify(manifest.version),
  IISLOG_WASM: JSON.stringify((await compileWasm()).toString('base64')),
};

const COUNTRIES = 'node_modules/@ip-location-db/geo-whois-asn-country-mmdb/geo-whois-asn-country.mmdb';

const builds = [
  {
    entryPoints: { extension: 'client/extension.ts', sites: 'server/language/sites/main.ts' },
    platform: 'node',
    target: 'node20',
    format: 'cjs',
    external: ['vscode'],
  },
  {
    entryPoints: {
      server: 'server/main.ts',
      reader: 'server/ingest/threads/main.ts',
      queries: 'server/backends/duckdb/queryMain.ts',
    },
    platform: 'node',
    target: 'node20',
    format: 'esm',
    // Each dynamic import becomes a chunk that is loaded only when needed.
    splitting: true,
    outExtension: { '.js': '.mjs' },
    chunkNames: 'chunk-[hash]',
    banner: { js: requireBanner },
    external: ['@duckdb/node-bindings'],
  },
  {
    entryPoints: { webview: 'webview/main.ts' },
    platform: 'browser',
    target: 'es2022',
    format: 'iife',
    minify: true,
  },
  {
    entryPoints: { renderer: 'webview/notebook/main.ts' },
    platform: 'browser',
    target: 'es2022',
    format: 'esm',
    minify: true,
  },
];

/** Writes the programs and the table of countries to dist/. Returns the files that they were made from. */
export async function bundle() {
  const shared = {
    absWorkingDir: root,
    outdir: dist,
    bundle: true,
    metafile: true,
    write: false,
    logLevel: 'warning',
  };
  const buildOne = (options) => build({ ...shared, ...options, define: { ...constants, ...options.define } });
  const [cli, ...others] = await Promise.all([bundleCommandLine(buildOne), ...builds.map(buildOne)]);
  const results = [...cli.results, ...others];
  const outputs = results.flatMap((result) => result.outputFiles);
  outputs.push({ path: path.join(dist, 'countries.mmdb'), contents: await readFile(path.join(root, COUNTRIES)) });
  await mkdir(dist, { recursive: true });
  await Promise.all(outputs.map(writeOutput));
  await removeStaleFiles(new Set(outputs.map((output) => path.basename(output.path))), cli.name);
  node(['scripts/code-cache.mjs'], { stdio: 'pipe' });
  return [COUNTRIES, COMPILER, ...results.flatMap((result) => Object.keys(result.metafile.inputs))];
}

/** Replaces a file in one step and only when it changed, as a test or an open window may be running it. */
async function writeOutput({ path: file, contents }) {
  if ((await readFile(file).catch(() => undefined))?.equals(contents)) return;
  const partial = `${file}.${randomUUID()}.tmp`;
  await writeFile(partial, contents, { mode: file === path.join(root, manifest.bin.iislog) ? 0o755 : 0o644 });
  await rename(partial, file);
}

async function removeStaleFiles(current, cliName) {
  for (const name of await readdir(dist)) {
    const isStale = name.endsWith('.cache') ? !name.startsWith(cliName) : /\.[cm]js$/.test(name) && !current.has(name);
    if (isStale) await rm(path.join(dist, name), { force: true });
  }
}
