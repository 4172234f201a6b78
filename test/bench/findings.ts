import assert from 'node:assert/strict';
import { appendFileSync, cpSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { DAY, HOUR, MINUTE, SECOND, START, w3cHeader, w3cTime, writeBenchmarkLogs } from '../generator';
import { RUNS, type Run, WORK, cold, iislog, letFilesAge, race, ratioRow, row } from './measure';
import { duckdb } from './peers';

const MAX_MB = 400;

const afterLoad = (folder: string) => (cold('slowest', folder), iislog('findings', folder));
const kinds = ({ stdout }: Run) => JSON.parse(stdout).map((finding: any) => finding.kind);

const line = (moment: number, client: string, resource: string, status = 200, ms = 40) =>
  `${w3cTime(moment)} 10.0.0.1 GET ${resource} - 443 - ${client} Agent - ${status} 0 0 ${ms}\r\n`;
const series = (count: number, make: (index: number) => string) => Array.from({ length: count }, (_, at) => make(at));
const writeLog = (file: string, lines: string[]) =>
  writeFileSync(file, `${w3cHeader(START).join('\r\n')}\r\n${lines.join('')}`);

/** The targets are for the usual logs. Each finding adds work that DuckDB's scan does not have. */
function raceFindings(folder: string, title: string, hasTargets = false): Run[] {
  const target = (ratio: number) => (hasTargets ? ratio : undefined);
  const last = path.join(folder, readdirSync(folder).sort().at(-1)!);
  const tail = `${readFileSync(last, 'latin1').split('\r\n').slice(-101, -1).join('\r\n')}\r\n`;
  const { empty, copy, loaded, appended, scan } = race({
    empty: () => cold('findings', folder),
    copy: () => duckdb('copy', folder, path.join(WORK, 'peer.parquet')),
    loaded: () => afterLoad(folder),
    appended: () => (appendFileSync(last, tail), iislog('findings', folder)),
    scan: () => duckdb('scan', folder),
  });
  ratioRow(`${title}, empty cache`, empty, 'DuckDB copying to Parquet', copy, target(1));
  ratioRow(`${title}, after another report loaded the logs`, loaded, 'DuckDB scanning the logs', scan, target(1));
  ratioRow(`${title}, after 100 lines were appended`, appended, 'DuckDB scanning the logs', scan, target(0.6));
  return [empty, loaded, appended];
}

/** Real sites have dozens of findings, and many of them last for days. */
function manyIncidents(): string[] {
  const visitor = (at: number) => `198.51.100.${(at * at) % 199}`;
  return Array.from({ length: 8 }, (_, index) => {
    const [name, begin] = [String.fromCharCode(97 + index), START + (2 + index * 11 + (index % 3)) * HOUR];
    const steadily = (count: number, page: string, status?: number, ms?: number) =>
      series(count, (at) => line(START + ((4 * DAY) / count) * at, visitor(at), page, status, ms));
    const atOnce = (from: number, page: string, status: number, ms?: number) =>
      series(300 + 50 * index, (at) => line(from + at * SECOND, visitor(at), page, status, ms));
    return [
      ...[...steadily(2000, `/order-${name}`), ...atOnce(begin, `/order-${name}`, 500)],
      ...[
        ...steadily(2000, `/search-${name}`),
        ...atOnce(begin + 4 * HOUR, `/search-${name}`, 200, 9000 + 2500 * index),
      ],
      ...steadily(200, `/report-${name}`, 500),
      ...steadily(200, `/export-${name}`, 200, 6000),
    ];
  }).flat();
}

export async function findings(healthy: string): Promise<void> {
  const folder = path.join(WORK, 'growing');
  cpSync(healthy, folder, { recursive: true });
  await letFilesAge();
  const runs = raceFindings(folder, '`findings`', true);
  assert.deepEqual(runs.map(kinds), [[], [], []]);

  writeLog(path.join(folder, 'incidents.log'), [
    ...series(4 * 1440, (at) => line(START + at * MINUTE, '192.0.2.250', '/health')),
    ...series(4 * 1440, (at) => line(START + at * MINUTE, `198.51.100.${(at * at) % 199}`, '/checkout')),
    ...series(900, (at) => line(START + DAY + at * SECOND, `198.51.100.${at % 200}`, '/checkout', 500)),
    ...series(900, (at) => line(START + 2 * DAY + at * SECOND, '192.0.2.251', `/admin${at}.php`, 404)),
  ]);
  await letFilesAge();
  const withIncidents = raceFindings(folder, 'The same with a burst, a scanner and a monitor');
  for (const run of withIncidents) assert.deepEqual(kinds(run), ['error-burst', 'scan']);

  writeLog(path.join(folder, 'more-incidents.log'), manyIncidents());
  await letFilesAge();
  const count = kinds(cold('findings', folder)).length;
  assert.ok(count >= 20);
  const withMany = raceFindings(folder, `The same with ${count} findings`);
  for (const run of withMany) assert.equal(kinds(run).length, count);
  const peakMB = Math.max(...[...runs, ...withIncidents, ...withMany].map((run) => run.peakMB));
  row('Peak memory of these', `${Math.round(peakMB)} MB`, '', { text: `< ${MAX_MB} MB`, met: peakMB < MAX_MB });
  rmSync(folder, { recursive: true });

  const [year, day] = [365, 1].map((files) => {
    writeBenchmarkLogs(path.join(WORK, `days-${files}`), { lines: 730_000, files });
    return path.join(WORK, `days-${files}`);
  });
  await letFilesAge();
  const result = race({ year: () => cold('findings', year), day: () => cold('findings', day) });
  ratioRow('`findings` on 730,000 lines in 365 daily files, empty cache', result.year, 'one day', result.day, 2);
  for (const made of [year, day]) rmSync(made, { recursive: true });
}

/** Logs that make one of the aggregates as large as it can be. */
export async function findingsOnOddShapes(usual: string, lines: number): Promise<void> {
  const shapes: Record<string, (folder: string) => void> = {
    'a million URLs': (folder) => writeBenchmarkLogs(folder, { lines, urls: 1_000_000 }),
    'a million clients': (folder) => writeBenchmarkLogs(folder, { lines, clients: 1_000_000, visitLines: 1 }),
    '500 sites'(folder) {
      for (let site = 1; site <= 500; site++)
        writeBenchmarkLogs(path.join(folder, `W3SVC${site}`), { lines: lines / 500, seed: site, clients: 500 });
    },
    'lines dated 1970 and 2099'(folder) {
      cpSync(usual, folder, { recursive: true });
      writeLog(
        path.join(folder, 'strays.log'),
        [0, Date.UTC(2099, 0, 1)].map((moment) => line(moment, '192.0.2.1', '/', 500)),
      );
    },
  };
  for (const [name, write] of Object.entries(shapes)) {
    const folder = path.join(WORK, 'shape');
    write(folder);
    await letFilesAge();
    const result = race({ odd: () => afterLoad(folder), usual: () => afterLoad(usual) }, Math.min(RUNS, 3));
    ratioRow(`\`findings\` on ${name}, after a load`, result.odd, 'the usual logs', result.usual);
    rmSync(folder, { recursive: true });
  }
}
