import assert from 'node:assert/strict';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { dist } from '../../scripts/project.mjs';
import { startSpark, startSparkProgram } from '../../scripts/spark-server.mjs';
import type { Analysis } from '../../server/analysis/analysis';
import { openAnalysis } from '../../server/analysis/open';
import { parseEngineSettings } from '../../server/analysis/settings';
import { writeBenchmarkLogs } from '../generator';

const filter = { conditions: [] };

/** Runs `task` on one generated log, opened on both backends with nothing cached. */
async function withLog(
  url: string,
  lines: number,
  task: (duckdb: Analysis, spark: Analysis, megabytes: number) => Promise<void>,
): Promise<void> {
  const home = mkdtempSync(path.join(tmpdir(), 'iislog-trial-'));
  const folder = path.join(home, 'logs');
  const { bytes } = writeBenchmarkLogs(folder, { lines, files: 1, headerEvery: 50_000, malformedShare: 0.0001 });
  const threading = { script: pathToFileURL(path.join(dist, 'reader.mjs')) };
  const settings = { ...(await parseEngineSettings({}, threading)), cacheRoot: path.join(home, 'cache') };
  const duckdb = await openAnalysis({ paths: [folder] }, settings);
  const spark = await openAnalysis({ paths: [pathToFileURL(folder).href], spark: { url } }, settings);
  try {
    await task(duckdb, spark, Math.round(bytes / 1e6));
  } finally {
    await Promise.all([duckdb.close(), spark.close()]);
    rmSync(home, { recursive: true });
  }
}

const slowest = (analysis: Analysis) =>
  analysis.report('slowest', { filter, top: 25, by: 'path', sort: 'mean', minCount: 1 });
const latency = (analysis: Analysis) => analysis.report('latency', { filter, bucket: '1h' });

async function seconds(task: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await task();
  return (performance.now() - start) / 1000;
}

async function speed(): Promise<void> {
  const { url, stop } = await startSpark();
  try {
    // The first round warms Java up.
    for (const lines of [100_000, 100_000, 1_000_000, 4_000_000]) {
      await withLog(url, lines, async (duckdb, spark, megabytes) => {
        for (const question of [slowest, latency]) {
          const [local, remote] = [await seconds(() => question(duckdb)), await seconds(() => question(spark))];
          const figures = `DuckDB ${local.toFixed(2)} s, Spark ${remote.toFixed(2)} s, ratio ${(remote / local).toFixed(0)}`;
          console.log(`${megabytes} MB, ${question === slowest ? 'first' : 'next'} report: ${figures}`);
        }
      });
    }
  } finally {
    await stop();
  }
}

async function workerLoss(): Promise<void> {
  process.env.SPARK_MASTER_OPTS = '-Dspark.master.rest.enabled=false';
  const place = ['--host', '127.0.0.1', '--port', '0', '--webui-port', '0'];
  const master = await startSparkProgram(
    ['org.apache.spark.deploy.master.Master', ...place],
    /Starting Spark master at (spark:\S+)\s/,
  );
  const worker = ['org.apache.spark.deploy.worker.Worker', ...place, '--cores', '1', '--memory', '1g', master.match[1]];
  const workers = await Promise.all([1, 2].map(() => startSparkProgram(worker, /Successfully registered with master/)));
  const server = await startSpark({
    master: master.match[1],
    settings: { 'spark.executor.memory': '512m', 'spark.sql.files.maxPartitionBytes': '32m' },
  });
  try {
    await withLog(server.url, 3_000_000, async (duckdb, spark, megabytes) => {
      let ending: Promise<void> | undefined;
      await spark.load({
        progress({ message, fraction = 0 }) {
          if (ending || fraction < 0.6) return;
          console.log(`Killing a worker at ${Math.round(fraction * 100)}% of "${message}".`);
          ending = workers[0].stop();
        },
      });
      assert.ok(ending, 'The load ended before a worker was killed.');
      const answers = async (analysis: Analysis) => [
        (await analysis.report('summary', { filter })).rows,
        (await slowest(analysis)).rows,
        (await latency(analysis)).rows,
        (await analysis.report('sessions', { filter, gapMs: 1_800_000, page: { limit: 100 } })).rows,
        (await analysis.report('problems', {})).rows.map(({ line, message }) => [line, message]),
      ];
      const expected = await answers(duckdb);
      assert.deepEqual(await answers(spark), expected);
      console.log(`All answers on ${megabytes} MB equal DuckDB's.`, expected[0]);
    });
  } finally {
    for (const program of [server, ...workers.reverse(), master]) await program.stop();
  }
}

export const TRIALS: Record<string, () => Promise<void>> = { speed, 'worker-loss': workerLoss };
