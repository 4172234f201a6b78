import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import fc from 'fast-check';
import { afterAll, expect, test } from 'vitest';
import type { ProblemRow } from '../../common/protocol/reports';
import { root } from '../../scripts/project.mjs';
import { startLanguageServer } from './client';
import { logTexts } from './logArbitraries';
import { problemsOf } from './logText';

const folder = mkdtempSync(path.join(tmpdir(), 'iislog-agreement-'));
afterAll(() => rmSync(folder, { recursive: true, force: true }));

test('the diagnostics of any log are the problems that iislog check prints', async () => {
  const logs = fc.sample(logTexts, { seed: 4, numRuns: 150 });
  const files = logs.map((_, index) => path.join(folder, `${index}.log`));
  files.forEach((file, index) => writeFileSync(file, logs[index]));
  const run = (command: string) =>
    JSON.parse(
      spawnSync(process.execPath, [path.join(root, 'dist', 'iislog.mjs'), command, ...files, '--format', 'json'], {
        env: { ...process.env, IISLOG_CACHE_DIR: path.join(folder, 'cache') },
        encoding: 'utf8',
        maxBuffer: 1 << 28,
      }).stdout,
    );
  const checked: ProblemRow[] = run('check');
  // What is no log on disk has no problems there, but the editor reads whatever it is told is one.
  const read = new Set(
    run('files').flatMap((row: { file: string; lines: number | null }) => (row.lines ? row.file : [])),
  );
  expect(read.size).toBeGreaterThan(120);
  expect(new Set(checked.map(({ code }) => code)).size).toBeGreaterThanOrEqual(9);

  const client = await startLanguageServer();
  try {
    const uris = await Promise.all(files.map((file) => client.openFile(file)));
    for (const [index, file] of files.entries()) {
      if (!read.has(file)) continue;
      const shown = problemsOf(await client.diagnostics(uris[index])).map(({ range, severity, code, message }) => ({
        file,
        line: range.start.line + 1,
        severity: severity === 1 ? 'error' : 'warning',
        code,
        message,
      }));
      expect(shown, logs[index].slice(0, 2000)).toEqual(checked.filter((row) => row.file === file));
    }
  } finally {
    await client.stop();
  }
});
