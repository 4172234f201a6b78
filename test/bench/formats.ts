import assert from 'node:assert/strict';
import { rmSync } from 'node:fs';
import path from 'node:path';
import { type BenchmarkLogs, writeAppRequests, writeAsNcsa } from '../generator';
import { type Run, WORK, cold, letFilesAge, race, ratioRow } from './measure';
import { duckdb } from './peers';

const RECORDS = 400_000;

/** Means of fractions differ in their last digits with the order in which they were added up. */
function assertSameRanking(ours: Run, peer: Run): void {
  const [a, b] = [ours, peer].map((run) => JSON.parse(run.stdout));
  assert.deepEqual([a.length, b.length], [25, 25]);
  for (const [rank, { resource, count, mean_ms }] of a.entries()) {
    assert.deepEqual([resource, count], [b[rank].resource, b[rank].count]);
    assert.ok(Math.abs(mean_ms - b[rank].mean_ms) < 1e-5, `The means of ${resource} differ.`);
  }
}

export async function azureExports(): Promise<void> {
  const [json, csv, parquet] = ['json', 'csv', 'peer.parquet'].map((name) => path.join(WORK, name));
  writeAppRequests(json, csv, RECORDS);
  await letFilesAge();
  for (const [format, folder, name, atMost] of [
    ['json', json, '400,000 `AppRequests` records as JSON', 2],
    ['csv', csv, 'The same as a CSV of the portal', 1.5],
  ] as const) {
    const { ours, copy } = race({
      ours: () => cold('slowest', folder),
      copy: () => duckdb('copy', folder, parquet, format),
    });
    assertSameRanking(ours, duckdb('scan', folder, '', format));
    ratioRow(`${name}: first \`slowest\``, ours, 'DuckDB copying to Parquet', copy, atMost);
    rmSync(folder, { recursive: true });
  }
}

export async function ncsaAgainstW3c(w3cFolder: string, logs: BenchmarkLogs): Promise<void> {
  const folder = path.join(WORK, 'ncsa');
  writeAsNcsa(logs.files, folder);
  await letFilesAge();
  const { ncsa, w3c } = race({ ncsa: () => cold('slowest', folder), w3c: () => cold('slowest', w3cFolder) });
  assertSameRanking(ncsa, w3c);
  ratioRow('NCSA with durations: first `slowest`', ncsa, 'the same rows as W3C', w3c, 1.3);
  rmSync(folder, { recursive: true });
}
