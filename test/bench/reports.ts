import assert from 'node:assert/strict';
import { rmSync } from 'node:fs';
import path from 'node:path';
import { root } from '../../scripts/project.mjs';
import { HOUR, START, w3cTime, writeBenchmarkLogs, writeFiles } from '../generator';
import { WORK, cold, iislog, iislogToFile, letFilesAge, race, ratioRow, timed } from './measure';
import { duckdb } from './peers';

export function warmReports(folder: string): void {
  cold('slowest', folder);
  const { route, byPath } = race({
    route: () => iislog('slowest', folder, '--by', 'route'),
    byPath: () => iislog('slowest', folder),
  });
  ratioRow('`slowest --by route`', route, 'by path', byPath, 1.3);
}

export async function loneRequests(lines: number): Promise<void> {
  const [folder, parquet] = ['lone', 'lone.parquet'].map((name) => path.join(WORK, name));
  writeBenchmarkLogs(folder, { lines, visitLines: 1 });
  await letFilesAge();
  cold('summary', folder);
  duckdb('copy', folder, parquet);
  const { top, peer, all } = race({
    top: () => iislog('sessions', folder, '--top', '25'),
    peer: () => timed(process.execPath, [path.join(root, 'test/bench/sessions-peer.mjs'), parquet]),
    all: () => iislogToFile('sessions', folder),
  });
  const { piped } = race({ piped: () => iislog('sessions', folder) });
  const ranking = (json: string) => JSON.parse(json).map((found: any) => [found.client, found.count]);
  assert.deepEqual(ranking(top.stdout), ranking(peer.stdout));
  ratioRow('`sessions --top 25`, clients without bursts', top, "DuckDB's window query on its Parquet", peer, 1);
  ratioRow(
    `Printing all ${JSON.parse(piped.stdout).length.toLocaleString('en')} of them to a file`,
    all,
    'the top 25',
    top,
    2,
  );
  ratioRow('The same, with the time that the benchmark takes to collect them', piped, 'the top 25', top);
  for (const made of [folder, parquet]) rmSync(made, { recursive: true });
}

export async function oneClientsHits(): Promise<void> {
  const [many, half] = [60_000, 30_000].map((sessions) => {
    const folder = path.join(WORK, `hits-${sessions}`);
    const lines = Array.from({ length: sessions }, (_, hour) => `${w3cTime(START + hour * HOUR)} 192.0.2.1 /\n`);
    writeFiles(folder, { 'a.log': `#Fields: date time c-ip cs-uri-stem\n${lines.join('')}` });
    return () => iislog('sessions', folder, '--hits');
  });
  await letFilesAge();
  const result = race({ many, half });
  assert.equal(JSON.parse(result.many.stdout).length, 60_000);
  ratioRow('`sessions --hits`, one client with 60,000 sessions', result.many, 'half as many', result.half, 2);
}
