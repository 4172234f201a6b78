// Runs the built command line on the samples, and stores what V8 compiled for that. See server/cli/launcher.ts.
import { mkdtempSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import v8 from 'node:v8';
import { manifest, root } from './project.mjs';

const program = path.join(root, manifest.bin.iislog);
const setCommand = (...args) => (process.argv = [process.execPath, program, ...args]);

// A code cache that was written under other flags than a new process has would be rejected.
v8.setFlagsFromString = () => undefined;
setCommand('--version');
const { main, script, codeCache } = await import(pathToFileURL(program));
if (script.cachedDataRejected !== false) {
  const cache = (process.env.IISLOG_CACHE_DIR = mkdtempSync(path.join(tmpdir(), 'iislog-build-')));
  for (const command of ['findings', 'slowest', 'errors']) {
    setCommand(command, path.join(root, 'samples'), '--format', 'json');
    await main();
  }
  rmSync(cache, { recursive: true, force: true });
  const partial = `${fileURLToPath(codeCache)}.${process.pid}.tmp`;
  writeFileSync(partial, script.createCachedData());
  renameSync(partial, codeCache);
}
// A command that fails here, as where DuckDB cannot load, only leaves less in the code cache.
process.exitCode = 0;
