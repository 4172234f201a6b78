import assert from 'node:assert/strict';
import { appendFileSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { BROWSERS } from '../generator';
import { WORK, cold, iislog, letFilesAge, race, ratioRow, row, shown } from './measure';

const CLIENTS = 1_000_000;
const LINES_AT_ONCE = 50_000;

/** Each line has an address and an agent of its own. */
function writeLog(file: string): void {
  writeFileSync(file, '#Fields: date time c-ip cs-uri-stem sc-status time-taken cs(User-Agent)\n');
  const line = (index: number) => {
    const address = Math.imul(index, 2654435761) >>> 0;
    const agent = `${BROWSERS[index % BROWSERS.length]} Build/${address.toString(16)}`.replaceAll(' ', '+');
    return `2024-03-01 10:00:00 ${[24, 16, 8, 0].map((shift) => (address >>> shift) & 255).join('.')} / 200 5 ${agent}\n`;
  };
  for (let start = 0; start < CLIENTS; start += LINES_AT_ONCE)
    appendFileSync(file, Array.from({ length: LINES_AT_ONCE }, (_, index) => line(start + index)).join(''));
}

/** The peer is `top` of the logged field, which groups the same values and looks nothing up. */
export async function manyClients(): Promise<void> {
  const folder = path.join(WORK, 'clients');
  mkdirSync(folder, { recursive: true });
  writeLog(path.join(folder, 'clients.log'));
  await letFilesAge();
  cold('summary', folder);
  for (const [field, logged] of Object.entries({ country: 'client', browser: 'agent' })) {
    const top = (name: string) => () => iislog('top', name, folder, '--top', '1000');
    const { ours, peer } = race({ ours: top(field), peer: top(logged) });
    const total = JSON.parse(ours.stdout).reduce((sum: number, { count }: { count: number }) => sum + count, 0);
    assert.equal(total, CLIENTS);
    ratioRow(`A million ${logged}s: \`top ${field}\``, ours, `\`top ${logged}\``, peer, 10);
    row(`A million ${logged}s: its memory`, shown(ours), '', { text: '< 500 MB', met: ours.peakMB < 500 });
  }
  rmSync(folder, { recursive: true });
}
