import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { workspace } from '../../support/workspace';
import { type Panel, openLogs, openShop } from './panel';
import { buildLog } from './shop';

/** Saves a section as the extension would, and returns the cells of the file without its heading. */
async function savedCsv(panel: Panel, part: string) {
  await panel.click(`@${part} .section-menu button`);
  await panel.click('[role=menuitem]', 'Save as CSV');
  const file = path.join(workspace().home, 'saved.csv');
  await panel.callEngine('exportTable', { ...panel.asked('saveTable').at(-1), path: file });
  const [, ...lines] = readFileSync(file, 'utf8').trim().split('\n');
  return lines.map((line) => line.split(','));
}

async function savedHtml(panel: Panel) {
  await panel.click('footer button', 'Save this view as HTML');
  return Buffer.from(panel.asked('saveFile').at(-1).base64, 'base64').toString();
}

test('a refused save is shown as a notification, each time', async () => {
  const panel = await openShop('errors');
  panel.beforeAnswer = ({ method }) => method === 'saveLines' && Promise.reject(new Error('Choose another name.'));
  await panel.click('@errors vscode-button', 'Export lines');
  await panel.click('@errors vscode-button', 'Export lines');
  expect(panel.notifications).toEqual(['Choose another name.', 'Choose another name.']);
});

test("a query is saved in the grid's order, in which equal rows keep the query's order", async () => {
  const panel = await openShop('query', { sql: 'SELECT line, sc_status FROM requests ORDER BY line DESC' });
  await panel.click('@result .sort', 'sc_status');
  const shown = panel.rows('result');
  expect(shown.slice(0, 4).map(([line]) => line)).toEqual(['33', '32', '31', '36']);
  expect(await savedCsv(panel, 'result')).toEqual(shown);
});

test.each([
  ['slowest', 'Resource'],
  ['costliest', 'Route'],
])('the ranking %s is saved in the order on screen', async (part, heading) => {
  const panel = await openShop('slowest');
  await panel.click(`@${part} .sort`, heading);
  const shown = panel.rows(part).map(([resource]) => resource);
  expect(shown).toEqual(shown.toSorted());
  expect((await savedCsv(panel, part)).map(([resource]) => resource)).toEqual(shown);
});

test('one kind of error can be exported, saved with its meanings, and narrowed to', async () => {
  const panel = await openShop('errors');
  await panel.click('@errors-server .link', 'Export these');
  const [{ filter, name }] = panel.asked('saveLines');
  const exported = await panel.callEngine('exportLines', { filter, path: path.join(workspace().home, name) });
  expect([name, exported]).toEqual(['errors-server.log', { lines: 3 }]);
  expect((await savedCsv(panel, 'errors-server')).join()).toMatch(/^500,19,\/pay,3,.*configuration/i);
  await panel.click('@errors-server .link', 'Show only these');
  expect([panel.chips, panel.text('@errors h2')]).toEqual([['server faults'], '3 errors in 3 requests']);
});

test('Requests saved as HTML holds all its entries, not only those in sight', async () => {
  const page = await savedHtml(await openShop('requests'));
  expect(page).toContain('40 entries');
  expect(page.match(/<tr>/g)).toHaveLength(1 + 40);
  expect(page).not.toContain('Show the whole workspace');
});

test('a list that is too long for HTML includes the rows in sight, and says which it holds', async () => {
  const requests = Array.from({ length: 10_050 }, (_, index) => `::1 GET /${index} 200 0 1`);
  const panel = await openLogs({ 'a.log': buildLog(...requests) }, 'requests');
  await panel.press('[role=grid]', 'End');
  const page = await savedHtml(panel);
  expect(page).toContain('This file holds entries 51 to 10,050 of 10,050.');
  expect(['>/49<', '>/50<', '>/10049<'].map((cell) => page.includes(cell))).toEqual([false, true, true]);
});
