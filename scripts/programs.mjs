import { spawnSync } from 'node:child_process';
import { existsSync, statSync } from 'node:fs';
import path from 'node:path';
import { root } from './project.mjs';

export const isWindows = process.platform === 'win32';

/** The full path of a program on the PATH, or undefined. */
export function findProgram(name) {
  const endings = isWindows ? ['.exe', '.cmd'] : [''];
  return (process.env.PATH ?? '')
    .split(path.delimiter)
    .filter(Boolean)
    .flatMap((folder) => endings.map((ending) => path.join(folder, name + ending)))
    .find((file) => existsSync(file) && statSync(file).isFile());
}

/** Runs a program to its end and throws unless it succeeds. Returns its output when `stdio` is 'pipe'. */
export function run(program, args, options = {}) {
  const settings = { cwd: root, stdio: 'inherit', encoding: 'utf8', maxBuffer: 1 << 26, ...options };
  // Windows starts batch files only through its shell.
  const result = program.endsWith('.cmd')
    ? spawnSync([program, ...args].map((word) => `"${word}"`).join(' '), { ...settings, shell: true })
    : spawnSync(program, args, settings);
  if (result.status === 0) return result.stdout;
  const cause = result.error?.message ?? `it ended with ${result.signal ?? `code ${result.status}`}`;
  throw new Error(`${path.basename(program)} ${args.join(' ')} failed: ${cause}\n${result.stderr ?? ''}`.trim());
}

export function node(args, options) {
  return run(process.execPath, args, options);
}

export function npm(args, options) {
  const program = findProgram('npm');
  if (!program) throw new Error('npm is not on the PATH. It comes with Node.js.');
  return run(program, args, options);
}

/** Runs a script's work, and reports a failure by its message rather than by a stack trace. */
export async function main(work) {
  try {
    await work();
  } catch (error) {
    console.error(error.message ?? error);
    process.exitCode = 1;
  }
}
