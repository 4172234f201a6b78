import assert from 'node:assert/strict';
import { readFileSync, rmSync } from 'node:fs';
import path from 'node:path';
import { continuousExport, generateRequests, writeBenchmarkLogs, writeFiles } from '../generator';
import { RUNS, WORK, cold, iislog, letFilesAge, race, ratioRow, row, shown } from './measure';

async function manyAgainstOne(name: string, many: string, one: string): Promise<void> {
  await letFilesAge();
  const first = race({ many: () => cold('slowest', many), one: () => cold('slowest', one) });
  ratioRow(`${name}, cold`, first.many, 'one file', first.one, 2);
  assert.equal(first.many.stdout, first.one.stdout);
  // Each with a cache of its own, as the size of the index is part of the cost.
  const warm = (folder: string) => (cold('slowest', folder), race({ run: () => iislog('slowest', folder) }).run);
  ratioRow(`${name}, warm`, warm(many), 'one file', warm(one), 2);
  for (const folder of [many, one]) rmSync(folder, { recursive: true });
}

export async function manyFiles(): Promise<void> {
  const [many, one] = ['many', 'one'].map((name) => path.join(WORK, name));
  const { files } = writeBenchmarkLogs(many, { lines: 600_000, files: 3000 });
  const texts = files.map((file, index) => readFileSync(file, 'latin1').replace(index > 0 ? /^#.*\r\n/gm : /^$/, ''));
  writeFiles(one, { 'all.log': texts.join('') });
  await manyAgainstOne('3,000 files of 200 lines', many, one);

  const everything = continuousExport(generateRequests({ seed: 1, minutes: 3000, rate: 40 }), { blobMinutes: 1 });
  const blobs = Object.fromEntries(Object.entries(everything).filter(([name]) => name.startsWith('Requests')));
  writeFiles(many, blobs);
  writeFiles(one, { 'all.blob': Object.values(blobs).join('') });
  await manyAgainstOne('3,000 telemetry blobs of 40 records', many, one);
}

export async function untidyLogs(clean: string, lines: number): Promise<void> {
  const variants = { 'A header every 100 lines': { headerEvery: 100 }, '1% malformed lines': { malformedShare: 0.01 } };
  for (const [name, options] of Object.entries(variants)) {
    const folder = path.join(WORK, 'untidy');
    const { entries, malformed } = writeBenchmarkLogs(folder, { lines, ...options });
    await letFilesAge();
    const result = race({ clean: () => cold('slowest', clean), untidy: () => cold('slowest', folder) });
    const [summary] = JSON.parse(iislog('summary', folder).stdout);
    assert.deepEqual([summary.entries, summary.malformed], [entries, malformed]);
    ratioRow(name, result.untidy, 'clean logs', result.clean, 1.3);
    rmSync(folder, { recursive: true });
  }
}

export async function tenfold(small: string, lines: number): Promise<void> {
  const large = path.join(WORK, 'large');
  const { entries } = writeBenchmarkLogs(large, { lines: lines * 10, files: 40 });
  await letFilesAge();
  const memoryRow = (name: string, folder: string, ...args: string[]) => {
    const run = cold(...args, folder);
    row(name, shown(run), '', { text: '< 1 GB', met: run.peakMB < 1024 });
    return run;
  };
  const result = race({ small: () => cold('slowest', small), large: () => cold('slowest', large) }, Math.min(RUNS, 3));
  ratioRow('10 GB: first `slowest`', result.large, '1 GB', result.small, 11);
  const found = race({ small: () => cold('findings', small), large: () => cold('findings', large) }, 1);
  ratioRow('10 GB: `findings`, empty cache', found.large, '1 GB', found.small, 10);
  memoryRow('1 GB: first `sessions`, all rows', small, 'sessions');
  const sessions = JSON.parse(memoryRow('10 GB: first `sessions`, all rows', large, 'sessions').stdout);
  assert.equal(
    sessions.reduce((sum: number, session: any) => sum + session.count, 0),
    entries,
  );
  for (const args of [['latency'], ['slowest', '--sort', 'p95'], ['findings']]) {
    const run = iislog(...args, large);
    row(`10 GB: \`${args.join(' ')}\`, cache warm`, shown(run), '', { text: '< 1 GB', met: run.peakMB < 1024 });
  }
  rmSync(large, { recursive: true });
}
