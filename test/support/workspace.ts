import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { onTestFinished } from 'vitest';

export const ROOT = path.resolve(import.meta.dirname, '../..');
export const SAMPLES = path.join(ROOT, 'samples');

export type Contents = Record<string, string | Buffer>;

/** A folder of logs with a cache of its own beside it, both removed when the test ends. */
export function workspace(contents: Contents = {}) {
  const home = realpathSync(mkdtempSync(path.join(tmpdir(), 'iislog-test-')));
  const folder = path.join(home, 'logs');
  const at = (name: string) => path.join(folder, name);
  const write = (name: string, content: string | Buffer) => {
    mkdirSync(path.dirname(at(name)), { recursive: true });
    writeFileSync(at(name), content);
  };
  mkdirSync(folder);
  for (const [name, content] of Object.entries(contents)) write(name, content);
  onTestFinished(() => rmSync(home, { recursive: true, force: true, maxRetries: 3 }));
  return { home, folder, cache: path.join(home, 'cache'), at, write };
}

/** A W3C log of IIS with these fields and lines. */
export function log(fields: string, ...lines: string[]) {
  return ['#Software: Microsoft Internet Information Services 10.0', `#Fields: ${fields}`, ...lines, ''].join('\n');
}
