// The command line is one script and not modules, because only a script can start from V8's code cache.
import path from 'node:path';
import { root } from './project.mjs';

/** Few commands need these, and they are two thirds of the code, so they go into a file that is read on demand. */
const LARGE_PACKAGES = /^(@azure\/|@grpc\/|@modelcontextprotocol\/|apache-arrow$|protobufjs$|vscode-languageserver\/)/;
const LIBRARIES = 'libraries.cjs';

const NODE = { platform: 'node', target: 'node20' };
const SCRIPT = { ...NODE, format: 'cjs', outExtension: { '.js': '.cjs' }, supported: { 'dynamic-import': false } };

/** Returns the name of the script, and esbuild's results for it, for its libraries and for its launcher. */
export async function bundleCommandLine(build) {
  const packages = new Set();
  const script = await build({
    ...SCRIPT,
    entryPoints: { cli: 'server/cli/main.ts' },
    entryNames: '[name]-[hash]',
    define: { 'import.meta.url': 'moduleUrl' },
    banner: { js: '(function (module, require, moduleUrl) {' },
    footer: { js: '})' },
    external: ['@duckdb/node-bindings', `./${LIBRARIES}`],
    plugins: [takeFromLibraries(packages)],
  });
  const name = path.parse(script.outputFiles[0].path).name;
  const loaders = [...packages].sort().map((one) => `'${one}': () => require('${one}')`);
  const libraries = await build({
    ...SCRIPT,
    stdin: { contents: `module.exports = { ${loaders.join(', ')} };`, resolveDir: root },
    entryNames: path.parse(LIBRARIES).name,
    define: { 'import.meta.url': 'moduleUrl' },
    banner: { js: "const moduleUrl = require('node:url').pathToFileURL(__filename).href;" },
  });
  const launcher = await build({
    ...NODE,
    entryPoints: { iislog: 'server/cli/launcher.ts' },
    format: 'esm',
    outExtension: { '.js': '.mjs' },
    define: { IISLOG_CLI: JSON.stringify(name) },
    banner: { js: '#!/usr/bin/env node' },
  });
  return { name, results: [script, libraries, launcher] };
}

/** Adds the large packages that are imported to `packages`. */
const takeFromLibraries = (packages) => ({
  name: 'take-from-libraries',
  setup(bundler) {
    bundler.onResolve({ filter: LARGE_PACKAGES }, (request) => ({ path: request.path, namespace: 'library' }));
    bundler.onLoad({ filter: /./, namespace: 'library' }, (request) => {
      packages.add(request.path);
      return { contents: `module.exports = require('./${LIBRARIES}')['${request.path}']();` };
    });
  },
});
