// Starts the command line from the code that V8 compiled when it was built, so that it need not compile it again.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { Script } from 'node:vm';

/** The name of the bundle of `main.ts`, which the build gives it after its content. */
declare const IISLOG_CLI: string;

type Program = typeof import('./main');
type Wrapper = (module: { exports?: Program }, require: NodeJS.Require, moduleUrl: string) => void;

const filename = fileURLToPath(new URL(`${IISLOG_CLI}.cjs`, import.meta.url));
/** Only the version of V8 that wrote a code cache can use it. */
export const codeCache = new URL(`${IISLOG_CLI}-${process.versions.v8}.cache`, import.meta.url);

function readCodeCache(): Buffer | undefined {
  try {
    return readFileSync(codeCache);
  } catch {
    return undefined;
  }
}

export const script = new Script(readFileSync(filename, 'utf8'), { filename, cachedData: readCodeCache() });
const bundle: { exports?: Program } = {};
(script.runInThisContext() as Wrapper)(bundle, createRequire(import.meta.url), import.meta.url);

export const { main } = bundle.exports as Program;
await main();
