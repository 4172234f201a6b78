import { createHash, randomUUID } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, readdirSync, renameSync } from 'node:fs';
import path from 'node:path';
import { root } from './project.mjs';

const SOURCES = 'server/wasm/assembly';
/** Its allocator becomes part of the wasm module. */
export const COMPILER = 'node_modules/assemblyscript/package.json';

// With `--debug`, a profile has the names of functions.
const FLAGS = ['-O3', '--enable', 'simd', '--runtime', 'minimal', '--noAssert', '--use', 'abort=', '--debug'];

/** The WebAssembly of server/wasm. Compiling takes seconds, so the result is kept. */
export async function compileWasm() {
  const hash = createHash('sha1').update(FLAGS.join());
  const sources = readdirSync(path.join(root, SOURCES)).map((name) => path.join(SOURCES, name));
  for (const file of [COMPILER, `${SOURCES}/../shared.ts`, ...sources.sort()])
    hash.update(readFileSync(path.join(root, file)));
  const kept = path.join(root, '.scratch', `wasm-${hash.digest('hex').slice(0, 16)}.wasm`);
  if (!existsSync(kept)) {
    const { main } = await import('assemblyscript/asc');
    const partial = `${kept}.${randomUUID()}.wasm`;
    mkdirSync(path.dirname(kept), { recursive: true });
    const { error, stderr } = await main([`${SOURCES}/index.ts`, '--baseDir', root, '--outFile', partial, ...FLAGS]);
    if (error) throw new Error(`The wasm module does not compile.\n${stderr}`);
    renameSync(partial, kept);
  }
  return readFileSync(kept);
}
