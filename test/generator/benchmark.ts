import { closeSync, mkdirSync, openSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { Random } from './random';
import { DAY, SECOND } from './request';
import { BOTS, BROWSERS, clientAddress } from './visitors';
import { joinLines, w3cHeader, w3cTime } from './w3c';

export interface BenchmarkOptions {
  /** Entries and malformed lines in all files together. They average 250 bytes. */
  lines: number;
  /** One a day. 4 by default. */
  files?: number;
  /** Repeats the header after this many lines. */
  headerEvery?: number;
  /** The share of lines that are cut short, 0 to 1. */
  malformedShare?: number;
  /** The mean number of lines in a visit. 12 by default. */
  visitLines?: number;
  /** By default there are 5,000, and a few of them get most requests. If a number is given, all get about as many. */
  urls?: number;
  /** 50,000 by default. */
  clients?: number;
  seed?: number;
  /** Midnight of the first day, in milliseconds since 1970. */
  start?: number;
}

export interface BenchmarkLogs {
  files: string[];
  bytes: number;
  entries: number;
  malformed: number;
  errors: number;
}

const URLS = 5_000;
const CLIENTS = 50_000;
const MEAN_VISIT_SECONDS = 300;
const WRITE_SIZE = 1 << 16;
const SECTIONS = ['products', 'catalog', 'api/orders', 'images', 'blog', 'support'];
const ENDINGS = ['', '/details.aspx', '/status', '.jpg', '.html', '/index.html'];

/** Writes large logs with the 15 stock fields, in time order. Memory use does not depend on their size. */
export function writeBenchmarkLogs(folder: string, options: BenchmarkOptions): BenchmarkLogs {
  const { lines, files = 4, headerEvery = Infinity, malformedShare = 0, seed = 1 } = options;
  const { start = Date.UTC(2024, 2, 1) } = options;
  const nextEntry = entrySource(new Random(seed), lines / files, options);
  // Apart from the entries' numbers, so that a damaged log is otherwise the same as a clean one.
  const damage = new Random(~seed);
  const logs: BenchmarkLogs = { files: [], bytes: 0, entries: 0, malformed: 0, errors: 0 };
  mkdirSync(folder, { recursive: true });

  for (let day = 0; day < files; day++) {
    const midnight = start + day * DAY;
    const count = Math.floor((lines * (day + 1)) / files) - Math.floor((lines * day) / files);
    const file = path.join(folder, `u_ex${w3cTime(midnight).slice(2, 10).replaceAll('-', '')}.log`);
    const descriptor = openSync(file, 'w');
    let text = joinLines(w3cHeader(midnight));
    let stamp = '';
    let stampTime = NaN;
    const flush = () => {
      writeFileSync(descriptor, text, 'latin1');
      logs.bytes += text.length;
      text = '';
    };
    for (let line = 0; line < count; line++) {
      const time = midnight + Math.floor((line * (DAY / SECOND)) / count) * SECOND;
      if (time !== stampTime) stamp = w3cTime((stampTime = time));
      if (line > 0 && line % headerEvery === 0) text += joinLines(w3cHeader(time));
      const { request, outcome, isError } = nextEntry();
      if (damage.chance(malformedShare)) {
        text += `${stamp} ${request}\r\n`;
        logs.malformed++;
      } else {
        text += `${stamp} ${request} ${outcome}\r\n`;
        logs.entries++;
        if (isError) logs.errors++;
      }
      if (text.length >= WRITE_SIZE) flush();
    }
    flush();
    closeSync(descriptor);
    logs.files.push(file);
  }
  return logs;
}

/** Makes the values after date and time. Each line belongs to one of the visits that are under way. */
function entrySource(
  random: Random,
  linesPerDay: number,
  { visitLines = 12, urls: urlCount, clients: clientCount = CLIENTS }: BenchmarkOptions,
): () => { request: string; outcome: string; isError: boolean } {
  const urls = Array.from({ length: urlCount ?? URLS }, (_, index) => ({
    path: `/${SECTIONS[index % SECTIONS.length]}/${10_000 + index}${ENDINGS[index % ENDINGS.length]}`,
    method: index % 11 === 2 ? 'POST' : 'GET',
    medianMs: random.logNormal(60, 0.9),
  }));
  const agents = [...BROWSERS, ...BOTS].map((agent) => agent.replaceAll(' ', '+'));
  const clients = Array.from({ length: clientCount }, (_, index) => {
    const user = index % 10 === 0 ? `customer${index}` : '-';
    return `443 ${user} ${clientAddress(index)} ${agents[random.longTail(agents.length)]}`;
  });
  const newVisit = () => ({ client: random.pick(clients), referer: '-' });
  const atOnce = Math.ceil(((linesPerDay / visitLines) * MEAN_VISIT_SECONDS) / (DAY / SECOND));
  const visits = Array.from({ length: Math.max(1, atOnce) }, newVisit);
  let serial = 0;

  return () => {
    const visit = random.pick(visits);
    const url = urlCount ? random.pick(urls) : urls[random.longTail(URLS)];
    const query = random.chance(0.3) ? `id=${++serial}&key=${random.hex(12)}` : '-';
    const request = `10.0.0.${random.int(1, 4)} ${url.method} ${url.path} ${query} ${visit.client} ${visit.referer}`;
    const luck = random.next();
    const status = luck < 0.003 ? '500 0 0' : luck < 0.025 ? '404 0 2' : luck < 0.1 ? '304 0 0' : '200 0 0';
    visit.referer = `https://example.com${url.path}`;
    if (random.chance(1 / visitLines)) Object.assign(visit, newVisit());
    return { request, outcome: `${status} ${Math.round(random.logNormal(url.medianMs, 0.6))}`, isError: luck < 0.025 };
  };
}
