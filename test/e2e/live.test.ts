import { appendFileSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import type { Locator } from 'playwright-core';
import { afterAll, beforeAll, beforeEach, expect, test } from 'vitest';
import { type VsCode, boxOf, openVsCode } from './harness';

const folder = realpathSync(mkdtempSync(path.join(tmpdir(), 'iislog-live-')));
const log = path.join(folder, 'u_ex240301.log');
const entry = (minute: number) =>
  `2024-03-01 10:${String(minute).padStart(2, '0')}:00 GET /page 192.0.2.1 200 ${10 + minute}\n`;
const entries = () => readFileSync(log, 'utf8').split('\n').length - 2;
let vscode: VsCode;

beforeAll(async () => {
  const header = '#Fields: date time cs-method cs-uri-stem c-ip sc-status time-taken\n';
  writeFileSync(log, header + Array.from({ length: 60 }, (_, minute) => entry(minute)).join(''));
  vscode = await openVsCode({ folder, viewport: { width: 1600, height: 1000 } });
});
beforeEach(() => vscode.runCommand('View: Close All Editor Groups'));
afterAll(async () => {
  await vscode?.close();
  rmSync(folder, { recursive: true, force: true });
});

const part = (id: string) => vscode.section(id);
const chips = () => vscode.chips();

async function follow(command: string) {
  await vscode.runCommand(`IIS Log: ${command}`);
  await vscode.panel().getByRole('checkbox', { name: 'Live' }).click();
  await vscode.panelFilled();
}

/** Adds a line, and waits until `witness` is drawn again. For a section that is held, take one that asks after it. */
async function grow(witness: string) {
  const before = await part(witness).locator('.section-body > *').first().elementHandle();
  appendFileSync(log, entry(59));
  await expect.poll(() => before!.evaluate((element) => element.isConnected)).toBe(false);
}

async function pointAt(locator: Locator, across: number) {
  const { x, y, width, height } = await boxOf(locator);
  await vscode.page.mouse.move(x + width * across, y + height / 2, { steps: 3 });
}

test('a drag over a chart outlasts new lines', async () => {
  await follow('Show Latency');
  const canvas = part('latency').locator('canvas');
  await pointAt(canvas, 0.3);
  await vscode.page.mouse.down();
  await pointAt(canvas, 0.5);
  await grow('minute-of-hour');
  await pointAt(canvas, 0.7);
  await vscode.page.mouse.up();
  await expect.poll(chips).toEqual([expect.stringMatching(/^2024-03-01 10:1\d to 10:4\d$/)]);
});

test('a click outlasts new lines', async () => {
  await follow('Show Overview');
  await pointAt(part('totals').getByRole('button', { name: /^Clients/ }), 0.5);
  await vscode.page.mouse.down();
  await grow('top-status');
  await vscode.page.mouse.up();
  await expect.poll(() => vscode.panel().getByRole('tab', { selected: true }).textContent()).toBe('Sessions');
});

test('a section that was held catches up when the button is released, wherever that is', async () => {
  await follow('Show Overview');
  const note = part('reading').locator('p').first();
  await pointAt(note, 0.9);
  await vscode.page.mouse.down();
  await grow('traffic');
  await pointAt(vscode.page.locator('.part.statusbar'), 0.5);
  await vscode.page.mouse.up();
  await expect.poll(() => note.textContent()).toContain(`with ${entries()} entries`);
});

test('a range chosen by keyboard outlasts new lines', async () => {
  await follow('Show Latency');
  await part('latency').locator('canvas').press('Home');
  await vscode.press('PageDown', 'Shift+PageDown');
  await grow('latency');
  await vscode.press('Shift+ArrowRight', 'Enter');
  await expect.poll(chips).toEqual(['2024-03-01 10:10 to 10:22']);
});

test('a box chosen by keyboard outlasts new lines', async () => {
  await follow('Show Latency');
  await part('heat-map').locator('canvas').press('PageDown');
  await vscode.press('Shift+PageDown');
  await grow('heat-map');
  await vscode.press('Enter');
  await expect.poll(async () => (await chips())[0]).toBe('2024-03-01 10:10 to 10:21');
});

test('selected requests stay in place and are the ones copied, and a click goes to the new ones', async () => {
  await follow('Show Errors');
  await vscode.panel().getByRole('tab', { name: 'Requests' }).click();
  await part('requests').getByRole('button', { name: 'Time', exact: true }).click();
  await part('requests').locator('[aria-sort="descending"]').waitFor();
  await vscode.panel().getByRole('grid').press('ArrowDown');
  await vscode.press('Shift+ArrowDown');
  const selected = part('requests').locator('[aria-selected="true"]');
  const [texts, box] = [await selected.allTextContents(), await boxOf(selected.first())];
  appendFileSync(log, entry(59).replace('/page', '/later').repeat(60));
  const news = part('requests').getByRole('button', { name: '60 new' });
  await news.waitFor();
  expect([await selected.allTextContents(), await boxOf(selected.first())]).toEqual([texts, box]);
  await vscode.press('ControlOrMeta+c');
  await expect.poll(() => vscode.page.evaluate(() => navigator.clipboard.readText())).toMatch(/\/page.*\n.*\/page/);
  await news.click();
  await expect.poll(() => part('requests').locator('tbody tr').first().textContent()).toContain('/later');
});

test('typing in Compare outlasts new lines', async () => {
  await follow('Show Errors');
  await vscode.panel().getByRole('tab', { name: 'Compare' }).click();
  const field = part('period-fields').locator('[data-focus="before to"] input');
  await field.fill('2024-03-01 10');
  await grow('periods');
  await vscode.page.keyboard.type(':20\n');
  await expect.poll(() => part('before-and-after').locator('h2').textContent()).toContain('10:00 to 10:20)');
});

test('a series that is hidden stays hidden', async () => {
  await follow('Show Latency');
  const canvas = part('latency').locator('canvas');
  const spoken = async () => {
    await canvas.press('Home');
    return (await part('latency').locator('[aria-live]').textContent())!;
  };
  const all = await spoken();
  const { width } = await boxOf(canvas);
  // The legend ends at the right.
  await canvas.click({ position: { x: width - 30, y: 16 } });
  await expect.poll(async () => (await spoken()).length).toBeLessThan(all.length);
  const fewer = await spoken();
  await grow('latency');
  expect(await spoken()).toBe(fewer);
});
