import { appendFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { Random } from './random';
import { DAY, HOUR } from './request';

const URLS = 5_000;
const VISITS_AT_ONCE = 200;
const MEAN_VISIT_REQUESTS = 12;
const SECTIONS = ['products', 'catalog', 'api/orders', 'blog', 'support'];
const PLACES = [
  ['Seattle', 'Washington', 'United States'],
  ['Dublin', 'Dublin', 'Ireland'],
  ['Zürich', 'Zurich', 'Switzerland'],
  ['Pune', 'Maharashtra', 'India'],
  ['Sydney', 'New South Wales', 'Australia'],
  ['Leeds', 'England', 'United Kingdom'],
];

export type AppRequest = Record<string, unknown> & { TimeGenerated: string };

/** One day of `AppRequests` records with 22 fields, in time order. As JSON they average 700 bytes. */
export function* appRequests(count: number, seed = 1): Generator<AppRequest> {
  const random = new Random(seed);
  const urls = Array.from({ length: URLS }, (_, index) => ({
    path: `/${SECTIONS[index % SECTIONS.length]}/${10_000 + index}`,
    method: index % 11 === 2 ? 'POST' : 'GET',
    medianMs: random.logNormal(60, 0.9),
  }));
  const newVisit = () => ({ session: random.hex(22), user: random.hex(22), place: random.pick(PLACES) });
  const visits = Array.from({ length: VISITS_AT_ONCE }, newVisit);
  for (let index = 0; index < count; index++) {
    const [visit, url, luck] = [random.pick(visits), urls[random.longTail(URLS)], random.next()];
    const status = luck < 0.003 ? 500 : luck < 0.025 ? 404 : 200;
    const duration = Number(random.logNormal(url.medianMs, 0.6).toFixed(4));
    const [name, operation] = [`${url.method} ${url.path}`, random.hex(32)];
    const time = new Date(Date.UTC(2024, 2, 1) + Math.floor((index * DAY) / count)).toISOString();
    yield {
      TimeGenerated: time.replace('Z', `${random.int(1000, 9999)}Z`),
      Id: random.hex(16),
      Name: name,
      Url: `https://example.com${url.path}${random.chance(0.3) ? `?id=${index}&key=${random.hex(12)}` : ''}`,
      Success: status < 400,
      ResultCode: String(status),
      DurationMs: duration,
      PerformanceBucket: duration < 250 ? '<250ms' : duration < 500 ? '250ms-500ms' : '500ms-1sec',
      Properties: { AspNetCoreEnvironment: 'Production', RequestId: random.hex(13), Cache: { Hit: luck > 0.6 } },
      OperationName: name,
      OperationId: operation,
      ParentId: operation,
      SessionId: visit.session,
      UserId: visit.user,
      AppRoleName: 'shop',
      AppRoleInstance: `web-${random.int(1, 4)}`,
      ClientIP: '0.0.0.0',
      ClientCity: visit.place[0],
      ClientStateOrProvince: visit.place[1],
      ClientCountryOrRegion: visit.place[2],
      ItemCount: 1,
      Type: 'AppRequests',
    };
    if (random.chance(1 / MEAN_VISIT_REQUESTS)) Object.assign(visit, newVisit());
  }
}

const PORTAL_TIME = /^(\d+)-0?(\d+)-0?(\d+)T(\d\d)(:\d\d:\d\d\.\d{3}).*/;

/** As the portal writes a value: `3/1/2024, 2:10:00.123 PM`, and in quotes whatever holds punctuation. */
function portalCell(value: unknown): string {
  const text = (typeof value === 'object' ? JSON.stringify(value) : String(value)).replace(
    PORTAL_TIME,
    (_, year, month, day, hour, rest) =>
      `${month}/${day}/${year}, ${hour % 12 || 12}${rest} ${hour < 12 ? 'AM' : 'PM'}`,
  );
  return /^\w*$/.test(text) ? text : `"${text.replaceAll('"', '""')}"`;
}

export const portalHeading = (record: AppRequest) =>
  `\uFEFF${Object.keys(record).map((name) => portalCell(name.replace('TimeGenerated', '$& [UTC]')))}`;
export const portalRow = (record: AppRequest) => Object.values(record).map(portalCell).join();

/** Writes the same records twice: as JSON lines in a file for each hour, and as the portal's one CSV file. */
export function writeAppRequests(jsonFolder: string, csvFolder: string, count: number): void {
  for (const folder of [jsonFolder, csvFolder]) mkdirSync(folder, { recursive: true });
  const hourOf = (record: AppRequest) => (Date.parse(record.TimeGenerated) % DAY) / HOUR;
  const csv = path.join(csvFolder, 'query_data.csv');
  let [records, hour]: [AppRequest[], number] = [[], 0];
  const flush = () => {
    const linesOf = (line: (record: AppRequest) => string) => records.map((record) => `${line(record)}\n`).join('');
    if (hour === 0) writeFileSync(csv, `${portalHeading(records[0])}\n`);
    appendFileSync(csv, linesOf(portalRow));
    writeFileSync(path.join(jsonFolder, `h${String(hour++).padStart(2, '0')}.json`), linesOf(JSON.stringify));
    records = [];
  };
  for (const record of appRequests(count)) {
    if (hourOf(record) >= hour + 1) flush();
    records.push(record);
  }
  flush();
}

/** Writes logs of the stock W3C fields again as nginx would: the combined format, and the seconds taken. */
export function writeAsNcsa(w3cFiles: string[], folder: string): void {
  mkdirSync(folder, { recursive: true });
  const ncsaLine = (line: string) => {
    const [date, time, , method, stem, query, , user, client, agent, referer, status, , , ms] = line.split(' ');
    const day = new Date(date).toUTCString().slice(5, 16).replaceAll(' ', '/');
    const request = `${method} ${stem}${query === '-' ? '' : `?${query}`} HTTP/1.1`;
    const headers = `"${referer}" "${agent.replaceAll('+', ' ')}"`;
    const outcome = `${status} ${stem.length * 317} ${headers} ${(Number(ms) / 1000).toFixed(3)}`;
    return `${client} - ${user} [${day}:${time} +0000] "${request}" ${outcome}\n`;
  };
  for (const [index, file] of w3cFiles.entries()) {
    const entries = readFileSync(file, 'latin1')
      .split('\r\n')
      .filter((line) => /^\d/.test(line));
    writeFileSync(path.join(folder, `access-${index}.log`), entries.map(ncsaLine).join(''), 'latin1');
  }
}
