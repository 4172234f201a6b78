import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import {
  Random,
  type Request,
  STOCK_FIELDS,
  generateRequests,
  joinLines,
  w3cHeader,
  w3cLine,
  w3cTime,
} from '../generator';
import { analyseFiles, sqlOn } from '../support/engine';
import { trials } from '../support/trials';
import type { Contents } from '../support/workspace';
import { zipOf } from '../support/zip';

const text = (requests: Request[], fields = STOCK_FIELDS, newline = '\r\n') =>
  joinLines([...w3cHeader(requests[0].time, fields), ...requests.map((request) => w3cLine(request, fields))], newline);
const mapRows = (log: string, change: (line: string) => string) => log.replace(/^[^#\r\n][^\r\n]*/gm, change);
const shuffled = (random: Random, items: string[]) =>
  items
    .map((item) => [random.next(), item] as const)
    .sort(([a], [b]) => a - b)
    .map(([, item]) => item);

type Form = (requests: Request[], random: Random) => string | Buffer | Promise<Contents> | Contents;

const FORMS: Record<string, Form> = {
  LF: (requests) => text(requests, STOCK_FIELDS, '\n'),
  CR: (requests) => text(requests, STOCK_FIELDS, '\r'),
  'no last line end': (requests) => text(requests).trimEnd(),
  'blank lines': (requests) => text(requests, STOCK_FIELDS, '\r\n\r\n'),
  'fields in any order': (requests, random) => text(requests, shuffled(random, STOCK_FIELDS)),
  'fields that change every few lines': (requests, random) =>
    Array.from({ length: Math.ceil(requests.length / 7) }, (_, block) =>
      text(
        requests.slice(block * 7, block * 7 + 7),
        shuffled(random, [...STOCK_FIELDS, ...(block % 2 ? ['sc-bytes'] : [])]),
      ),
    ).join(''),
  'directives in any order': (requests, random) =>
    joinLines([...shuffled(random, w3cHeader(0)), ...requests.map((request) => w3cLine(request))]),
  'only #Fields': (requests) => text(requests).replace(/^[^]*#Fields/, '#Fields'),
  'no header': (requests) => joinLines(requests.map((request) => w3cLine(request))),
  'text above the header': (requests) => `Logs for ticket 4711\r\nC:\\> type u_ex.log\r\n\r\n${text(requests)}`,
  'no date column': (requests) => text(requests, STOCK_FIELDS.slice(1)),
  'upper-case names and aliases': (requests) =>
    text(requests).replace(/#Fields:.*/, (line) => line.replace('Referer', 'Referrer').toUpperCase()),
  tabs: (requests) => text(requests).replaceAll(' ', '\t'),
  'tabs in rows only': (requests) => mapRows(text(requests), (line) => line.replaceAll(' ', '\t')),
  'runs of spaces': (requests, random) =>
    mapRows(text(requests), (line) => line.replace(/ /g, () => ' '.repeat(random.int(1, 4)))),
  'commas in rows only': (requests) =>
    mapRows(text(requests), (line) =>
      line
        .split(' ')
        .map((value) => (value.includes(',') ? `"${value}"` : value))
        .join(','),
    ),
  'commas and quotes': (requests) =>
    mapRows(text(requests), (line) => `"${line.replaceAll(' ', '","')}"`).replace(
      /#Fields: (.*)/,
      (_, names) => `#Fields: ${names.replaceAll(' ', ',')}`,
    ),
  'NUL padding': (requests) =>
    text(requests.slice(0, 9)) + '\0'.repeat(3_000_000) + text(requests.slice(9)) + '\0'.repeat(70_000),
  'UTF-8 with a mark': (requests) => `\uFEFF${text(requests)}`,
  'UTF-16 LE': (requests) => iconv.encode(text(requests), 'utf-16le', { addBOM: true }),
  'UTF-16 BE without a mark': (requests) => iconv.encode(text(requests), 'utf-16be'),
  'Windows-1252': (requests) => iconv.encode(text(requests), 'windows-1252'),
  gzip: (requests) => ({ 'a.log.gz': gzipSync(text(requests)) }),
  'gzip in two members, by another name': (requests) =>
    Buffer.concat([requests.slice(0, 5), requests.slice(5)].map((part) => gzipSync(text(part)))),
  zip: async (requests) => ({
    'a.zip': await zipOf({
      'W/a.log': text(requests.slice(0, 5)),
      'readme.txt': 'Hello',
      'b.log.gz': gzipSync(iconv.encode(text(requests.slice(5)), 'utf-16')),
    }),
  }),
  'odd paths': (requests) => ({ "it's [1] {a,b} 100%/m=1/журнал (2).txt": text(requests) }),
  native: (requests) =>
    joinLines(
      requests.map((r) => {
        const [date, time] = w3cTime(r.time).split(' ');
        const day = `${date.slice(5, 7)}/${date.slice(8)}/${date.slice(2, 4)}`;
        return `${[r.client, '-', day, time, 'W3SVC1', 'WEB', r.server, r.timeTaken, 1, 2, r.status, 0, r.method, r.resource, r.query ?? '-'].join(', ')},`;
      }),
    ),
};

test.each(Object.keys(FORMS))('a log gives the same rows with %s', async (name) => {
  for (const seed of [1, 2].slice(0, trials(2))) {
    // Across a midnight whose day cannot be a month.
    const requests = [...generateRequests({ seed, start: Date.UTC(2024, 2, 20, 23, 50), minutes: 20, rate: 15 })];
    requests[3].resource = '/café/€uro';
    const form = await FORMS[name](requests, new Random(seed));
    await analyseFiles(
      typeof form === 'string' || Buffer.isBuffer(form) ? { 'a.log': form } : form,
      async (analysis) => {
        const { files, leftOut } = await analysis.load();
        expect(leftOut).toEqual([]);
        for (const file of files)
          expect(file).toMatchObject({ malformed: 0, lines: file.directives + file.blanks + file.entries });
        const rows = await sqlOn(
          analysis,
          'SELECT epoch(timestamp), c_ip, cs_uri_stem, sc_status, time_taken FROM requests ORDER BY file, line',
        );
        expect(rows.map(Object.values)).toEqual(
          requests.map((r) => [Math.floor(r.time / 1000), r.client, r.resource, r.status, r.timeTaken]),
        );
      },
    );
  }
});
