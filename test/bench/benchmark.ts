import { mkdirSync, rmSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import path from 'node:path';
import { writeBenchmarkLogs } from '../generator';
import { findings, findingsOnOddShapes } from './findings';
import { azureExports, ncsaAgainstW3c } from './formats';
import { manyClients } from './lookups';
import { RUNS, WORK, letFilesAge } from './measure';
import { cancelling, editor, oneLargeFile, panel } from './panel';
import { againstDuckDb, againstLogTools } from './peers';
import { loneRequests, oneClientsHits, warmReports } from './reports';
import { manyFiles, tenfold, untidyLogs } from './shapes';
import { manyNames } from './variety';

const LINES = 4_000_000;

/** Runs the named parts, or all, and prints a Markdown table. It fails only when answers disagree. */
export async function benchmark(names: string[]): Promise<void> {
  const folder = path.join(WORK, 'logs');
  const parts = {
    duckdb: () => againstDuckDb(folder, logs),
    tools: () => againstLogTools(folder, logs),
    reports: async () => {
      warmReports(folder);
      await loneRequests(LINES);
      await oneClientsHits();
    },
    findings: () => findings(folder),
    shapes: () => findingsOnOddShapes(folder, LINES),
    lookups: manyClients,
    variety: manyNames,
    formats: () => azureExports().then(() => ncsaAgainstW3c(folder, logs)),
    panel: () => panel(folder).then(() => cancelling(folder)),
    append: () => oneLargeFile(LINES),
    editor: () => editor(folder),
    files: manyFiles,
    untidy: () => untidyLogs(folder, LINES),
    large: () => tenfold(folder, LINES),
  };
  const unknown = names.find((name) => !(name in parts));
  if (unknown) throw new Error(`There is no part "${unknown}". The parts are: ${Object.keys(parts).join(', ')}.`);

  rmSync(WORK, { recursive: true, force: true });
  mkdirSync(WORK, { recursive: true });
  const logs = writeBenchmarkLogs(folder, { lines: LINES });
  await letFilesAge();
  console.log(
    `${availableParallelism()} cores of ${cpus()[0].model}, Node ${process.version}, medians of ${RUNS} runs\n`,
  );
  console.log('| Work | Measured | Against | Target |\n|---|---|---|---|');
  try {
    for (const [name, run] of Object.entries(parts)) if (names.length === 0 || names.includes(name)) await run();
  } finally {
    rmSync(WORK, { recursive: true, force: true });
  }
}
