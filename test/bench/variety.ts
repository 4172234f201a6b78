import assert from 'node:assert/strict';
import { rmSync } from 'node:fs';
import path from 'node:path';
import { writeFiles } from '../generator';
import { WORK, cold, letFilesAge, race, ratioRow } from './measure';

const numbered = <T>(count: number, make: (index: number) => T) => Array.from({ length: count }, (_, at) => make(at));
const keys = (count: number, value: unknown) => Object.fromEntries(numbered(count, (index) => [`key${index}`, value]));
const request = (index: number, Properties: object) =>
  JSON.stringify({ time: '2024-03-01T10:00:00Z', Type: 'AppRequests', Name: `GET /${index % 100}`, Properties });

/** Races two sets of files of the same size and number of requests. */
async function compare(
  name: string,
  files: Record<string, string>,
  peerName: string,
  peer: Record<string, string>,
  atMost: number,
) {
  const folders = ['odd', 'plain'].map((folder) => path.join(WORK, folder));
  [files, peer].forEach((contents, at) => writeFiles(folders[at], contents));
  await letFilesAge();
  const { odd, plain } = race({ odd: () => cold('summary', folders[0]), plain: () => cold('summary', folders[1]) });
  assert.equal(JSON.parse(odd.stdout)[0].requests, JSON.parse(plain.stdout)[0].requests);
  ratioRow(name, odd, peerName, plain, atMost);
  for (const folder of folders) rmSync(folder, { recursive: true });
}

/** Inputs whose cost would follow the number of their names, or the length of a line, and not their size. */
export async function manyNames(): Promise<void> {
  const wideLogs = (prefix: (file: number) => string) =>
    Object.fromEntries(
      numbered(40, (file) => {
        const names = numbered(400, (index) => `x-${prefix(file)}-${index}`).join(' ');
        return [`${file}.log`, `#Fields: date time cs-uri-stem ${names}\n2024-03-01 10:00:00 /${file} ${names}\n`];
      }),
    );
  await compare(
    '40 logs with 400 different field names each',
    wideLogs(String),
    'the same names',
    wideLogs(() => 'a'),
    5,
  );

  const nested = (key: (index: number) => string) => ({
    'a.json': numbered(100, (index) => `${request(index, { [key(index)]: keys(50, keys(100, 1)) })}\n`).join(''),
  });
  await compare(
    'Telemetry with 500,000 nested keys',
    nested((index) => `r${index}`),
    'the same keys in each record',
    nested(() => 'r'),
    2,
  );

  const records = numbered(150_000, (index) => request(index, { text: 'a, b'.repeat(50) }));
  const joined = (separator: string) => ({ 'a.json': `[${records.join(separator)}]` });
  await compare('A JSON export on one line of 44 MB', joined(','), 'a line for each record', joined(',\n'), 1.3);
}
