import path from 'node:path';
import { afterAll, beforeAll, beforeEach, expect, test } from 'vitest';
import { SAMPLES, type VsCode, boxOf, openVsCode } from './harness';

let vscode: VsCode;
const pageErrors: string[] = [];

beforeAll(async () => {
  vscode = await openVsCode();
  vscode.page.on('pageerror', (error) => error.stack?.includes('webview.js') && pageErrors.push(error.stack));
});
beforeEach(openRequests);
afterAll(async () => {
  await vscode?.close();
  expect(pageErrors).toEqual([]);
});

const part = (id: string) => vscode.section(id);
const rows = (id: string) => part(id).locator('tbody tr:not([aria-busy])');
const heading = (id: string) => part(id).locator('h2').textContent();
const button = (name: string) => vscode.panel().getByRole('button', { name, exact: true });
const openTab = (name: string) => vscode.panel().getByRole('tab', { name, exact: true }).click();
const chips = () => vscode.chips();
const grid = () => vscode.panel().getByRole('grid');
const clipboard = () => vscode.page.evaluate(() => navigator.clipboard.readText());

async function openRequests() {
  await vscode.runCommand('View: Close All Editor Groups');
  await vscode.runCommand('IIS Log: Show Errors');
  await openTab('Requests');
  await rows('requests').first().waitFor();
}

async function search(text: string) {
  await vscode.panel().getByRole('combobox', { name: 'Search and filter' }).fill(text);
  await vscode.press('Enter');
}

test('the search box completes a field and its value, and takes words, all by keyboard', async () => {
  await grid().press('ControlOrMeta+f');
  await vscode.page.keyboard.type('reso');
  await vscode.press('Tab');
  await vscode.page.keyboard.type('checko');
  await vscode
    .panel()
    .getByRole('option', { name: /^\/api\/checkout/ })
    .waitFor();
  await vscode.press('Tab');
  await vscode.page.keyboard.type('502 -nothing\n');
  await expect.poll(chips).toEqual(['resource = /api/checkout', 'any field contains 502', 'any field lacks nothing']);
  await button('Hide').press('Enter');
  await vscode.press('ArrowDown', 'Enter', 'Escape');
  await expect.poll(chips).toContain('no bots');
  await vscode.press('Enter', 'ArrowDown', 'Enter', 'Escape');
  await expect.poll(chips).toHaveLength(3);
});

test('the keyboard reaches the last row, copies, and leads to details and to the line', async () => {
  await grid().press('End');
  await expect.poll(() => rows('requests').last().getAttribute('aria-rowindex')).toBe('7268');
  await search('<script>');
  await expect.poll(() => heading('requests')).toBe('1 entry');
  await grid().press('Space');
  await expect.poll(() => heading('details')).toBe('GET /<script>alert(1)</script>');
  expect(await vscode.panel().locator('main script').count()).toBe(0);
  await vscode.press('ArrowRight', 'ControlOrMeta+c');
  await expect.poll(clipboard).toBe('404');
  await vscode.press('ControlOrMeta+Shift+c');
  await expect.poll(clipboard).toMatch(/^2024-03-01T\S+Z\t404\t\d+\tGET\t\/<script>/);

  await rows('details').first().press('ArrowDown');
  expect(await rows('details').nth(1).textContent()).toContain('404 Not Found: Nothing exists');
  await vscode.press('Tab', 'Enter');
  await expect.poll(chips).toContain('status = 404');
  await part('requests').waitFor();
  await vscode.press('Escape');
  await expect.poll(() => part('details').count()).toBe(0);
  await vscode.press('ArrowDown', 'Enter');
  await expect.poll(() => vscode.cursorLine()).toBe(162);
  // The panel now has half the width.
  const panel = await boxOf(vscode.panel().locator('body'));
  const took = await boxOf(button('Took'));
  expect(took.x + took.width).toBeLessThan(panel.x + panel.width);
});

test('columns and their widths outlast the panel', async () => {
  const width = async () =>
    (await boxOf(vscode.panel().getByRole('columnheader', { name: 'Status', exact: true }))).width;
  const usual = await width();
  await button('Columns').click();
  await vscode
    .panel()
    .getByRole('menuitemcheckbox', { name: /^Referer/ })
    .click();
  await vscode.press('Escape');
  await button('Referer').waitFor();
  await button('Status').press('Shift+ArrowRight');
  await vscode.panel().locator('.resizer').nth(1).hover();
  const edge = await boxOf(vscode.panel().locator('.resizer').nth(1));
  await vscode.page.mouse.down();
  await vscode.page.mouse.move(edge.x + edge.width / 2 + 40, edge.y, { steps: 4 });
  await vscode.page.mouse.up();
  await expect.poll(width).toBeCloseTo(usual + 56, -0.5);

  await openRequests();
  await button('Referer').waitFor();
  expect(await width()).toBeCloseTo(usual + 56, -0.5);
  await button('Columns').click();
  await vscode.panel().getByRole('menuitem', { name: 'Reset columns' }).click();
  await expect.poll(width).toBe(usual);
});

test('a line that a command names is selected, and leads to its session and neighbours', async () => {
  const file = path.join(SAMPLES, 'W3SVC1', 'u_ex240301.log');
  const request = { target: { kind: 'paths', paths: [file] }, view: 'requests', entryAt: { file, line: 2000 } };
  await grid().evaluate((_, request) => window.postMessage({ type: 'show', request }, '*'), request);
  await button('u_ex240301.log:2000').waitFor();
  const selected = () => grid().locator('[aria-selected="true"]').textContent();
  const row = await selected();
  await openTab('Session');
  await button('Show all its requests').click();
  await expect.poll(chips).toEqual([expect.stringMatching(/^2024-03-01/), expect.stringMatching(/^client = /)]);
  await expect.poll(selected).toBe(row);
  await openTab('Neighbours');
  await part('details').getByText('come from all clients').waitFor();
  await rows('details').last().click();
  await button('u_ex240301.log:2005').waitFor();
});

test('telemetry shows its operation and its record', async () => {
  await vscode.panel().getByRole('combobox', { name: 'Source' }).click();
  await vscode.panel().getByRole('option', { name: 'Application Insights' }).click();
  await search('4d8210fa8230ae64');
  await expect.poll(() => heading('requests')).toBe('About 4 requests, from 1 sampled entry');
  await rows('requests').first().click();
  await openTab('Record');
  await part('details').getByText('documentVersion').waitFor();
  await openTab('Operation');
  await rows('details').filter({ hasText: 'System.TimeoutException' }).click();
  await expect.poll(async () => (await vscode.visibleTabs())[1]).toMatch(/\.blob$/);
});
