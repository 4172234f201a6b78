import { cpSync, existsSync, mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { afterAll, beforeAll, beforeEach, expect, test } from 'vitest';
import { RESULT_MIME } from '../../common/protocol/notebook';
import { notebookOf } from '../generator';
import { savedCells } from '../support/notebooks';
import { ROOT, log } from '../support/workspace';
import { SAMPLES, type VsCode, openVsCode } from './harness';

const home = realpathSync(mkdtempSync(path.join(tmpdir(), 'iislog-notebooks-')));
const [folder, cache] = [path.join(home, 'workspace'), path.join(home, 'cache')];
const at = (name: string) => path.join(folder, name);
let vscode: VsCode;

beforeAll(async () => {
  cpSync(SAMPLES, folder, { recursive: true });
  writeFileSync(path.join(home, 'private.log'), log('date time cs-uri-stem', '2024-03-01 10:00:00 /hidden'));
  cpSync(path.join(ROOT, 'test/e2e/fixtures/findings.ipynb'), at('earlier.ipynb'));
  // Tall, as a notebook draws only the cells in view.
  const viewport = { width: 1440, height: 1600 };
  vscode = await openVsCode({
    folder,
    viewport,
    env: { IISLOG_CACHE_DIR: cache },
    settings: { 'files.autoSave': 'off' },
  });
});
beforeEach(async () => {
  const unsaved = vscode.page.locator('.tab.dirty');
  for (let count = await unsaved.count(); count > 0; count--) {
    await unsaved.first().click();
    await vscode.runCommand('View: Revert and Close Editor');
    await expect.poll(() => unsaved.count()).toBe(count - 1);
  }
  await vscode.runCommand('View: Close All Editor Groups');
});
afterAll(async () => {
  await vscode?.close();
  rmSync(home, { recursive: true, force: true });
});

const outputs = () =>
  vscode.page
    .locator('iframe.webview[src*="purpose=notebookRenderer"]:visible')
    .contentFrame()
    .frameLocator('#active-frame');
const panel = () => vscode.panel();
const cells = async () =>
  (await vscode.page.locator('.code-cell-row .view-lines').allInnerTexts()).map((text) => text.replace(/\s+/g, ' '));
const squiggles = () => vscode.page.locator('.code-cell-row .squiggly-error').count();
const suggested = (label: string) =>
  vscode.page.locator('.suggest-widget .label-name').getByText(label, { exact: true }).waitFor();

async function open(name: string, ...texts: string[]) {
  if (texts.length > 0) writeFileSync(at(name), notebookOf(...texts));
  await vscode.openFile(name);
  await vscode.page.locator('.code-cell-row .view-lines').first().waitFor();
}

async function save(name: string) {
  await vscode.runCommand('File: Save');
  await expect.poll(() => vscode.page.locator('.tab.dirty').count()).toBe(0);
  return savedCells(at(name));
}

test("opening a stranger's notebook runs nothing, and neither its cells nor its outputs reach outside", async () => {
  const notebook = JSON.parse(
    notebookOf('SELECT nothing FROM requests', '%errors --tops 1', '%requests ../private.log'),
  );
  const result = {
    ...{ version: 1, asked: { name: 'sql', filter: { conditions: [] }, values: {} }, chart: 'auto', about: {} },
    ...{ logs: [], notes: [], notices: [], total: 1, rows: [['../private.log', 3, '<img src=x>']] },
    columns: ['file', 'line', 'text'].map((name) => ({ name, type: '', kind: 'other' })),
  };
  const stored = (data: object) => [{ output_type: 'display_data', metadata: {}, data }];
  notebook.cells[0].outputs = stored({ [RESULT_MIME]: result });
  notebook.cells[1].outputs = stored({ [RESULT_MIME]: { version: 2 }, 'text/html': '<p>From a later version</p>' });
  writeFileSync(at('stranger.ipynb'), JSON.stringify(notebook));
  await open('stranger.ipynb');
  await outputs().getByText('From a later version').waitFor();
  // Only the flag: finding the other fault would take reading the logs.
  await expect.poll(squiggles).toBe(1);
  expect(existsSync(cache)).toBe(false);

  await outputs().getByText('<img src=x>').click();
  await expect.poll(() => vscode.notifications()).toContainEqual(expect.stringContaining('outside the workspace'));
  expect(await vscode.visibleTabs()).toEqual(['stranger.ipynb']);
  await vscode.page.locator('.code-cell-row .view-lines', { hasText: 'private' }).click();
  await vscode.page.keyboard.press('ControlOrMeta+Enter');
  await outputs().getByText('../private.log is outside the workspace').waitFor();
});

test.each([
  ['web-logs.ipynb', 7],
  ['telemetry.ipynb', 2],
])('the sample %s runs, and is saved as a valid notebook', async (name, count) => {
  await open(name);
  await vscode.runCommand('Notebook: Run All');
  await outputs().locator('.iislog').first().waitFor();
  await vscode.page.getByRole('button', { name: /^Stop Execution/ }).waitFor({ state: 'hidden' });
  await expect.poll(async () => (await save(name)).filter(({ result }) => result).length).toBe(count);
  expect(savedCells(at(name)).filter(({ svg }) => svg.startsWith('<svg'))).toHaveLength(1);
});

test('rows lead to their lines, and the chosen chart is kept', async () => {
  await open(
    'rows.ipynb',
    '%logs W3SVC1\n%errors --top 1',
    'SELECT file, line FROM requests WHERE line = 77 ORDER BY 1 LIMIT 1',
  );
  await vscode.runCommand('Notebook: Run All');
  await outputs().getByText('u_ex240301.log').click();
  await expect.poll(() => vscode.visibleTabs()).toEqual(['rows.ipynb', 'u_ex240301.log']);
  await vscode.page
    .locator('.editor-group-container')
    .nth(1)
    .locator('.active-line-number', { hasText: /^77$/ })
    .waitFor();
  await outputs().getByText('/api/checkout').click();
  await vscode.page.getByText(/59.requests.from/).waitFor();
  await vscode.runCommand('View: Close Editor');

  await outputs().locator('.iislog', { hasText: '/api/checkout' }).getByRole('button', { name: 'Bar' }).click();
  await expect.poll(cells).toContain('%logs W3SVC1 %errors --top 1 --chart bar');
  await vscode.page.locator('.tab', { hasText: 'rows.ipynb' }).click();
  const [errors, query] = await save('rows.ipynb');
  expect(errors.svg).toContain('>/api/checkout</text>');
  expect(query.rows).toEqual([{ file: 'W3SVC1/u_ex240301.log', line: 77 }]);
  await vscode.reload();
  await outputs().getByRole('img', { name: 'Bar chart of the result by resource' }).waitFor();
});

test('a new notebook completes reports, flags and the columns of a named result, and marks faults', async () => {
  const { keyboard } = vscode.page;
  await vscode.runCommand('IIS Log: New Notebook');
  await vscode.page.locator('.code-cell-row .view-lines', { hasText: '%findings' }).click();
  await keyboard.press('ControlOrMeta+A');
  for (const [typed, label] of [
    ['%slo', '%slowest'],
    [' --so', '--sort'],
    [' tot', 'total'],
  ]) {
    await keyboard.type(typed);
    await suggested(label);
    await keyboard.press('Tab');
  }
  await keyboard.insertText(' --top 2 -o slow ');
  await keyboard.press('Shift+Enter');
  await outputs().getByText('The first 2 rows').waitFor();
  await keyboard.insertText('FROM slow SELECT ');
  await keyboard.type('mean');
  await suggested('mean_ms');
  await expect.poll(squiggles).toBe(1);
  await keyboard.press('Tab');
  await expect.poll(squiggles).toBe(0);
  await keyboard.press('ControlOrMeta+Enter');
  await outputs().getByRole('button', { name: 'mean_ms' }).waitFor();
});

test('a long query shows its progress, and can be stopped', async () => {
  await open(
    'long.ipynb',
    'SELECT max(hash(a.range * b.range)) FROM range(9000000) a, range(9000000) b',
    "SELECT 'next' AS word",
  );
  await vscode.runCommand('Notebook: Run All');
  await outputs().getByText('Running the query…').waitFor();
  await vscode.page.getByRole('button', { name: /^Stop Execution/ }).click();
  await outputs().getByText('Cancelled.').waitFor();
  expect(await outputs().locator('.iislog').count()).toBe(0);
  await vscode.page.locator('.code-cell-row .view-lines', { hasText: 'next' }).click();
  await vscode.page.keyboard.press('ControlOrMeta+Enter');
  await outputs().getByRole('cell', { name: 'next' }).waitFor();
});

test('findings that the second release saved are still drawn, and lead to their lines', async () => {
  await vscode.openFile('earlier.ipynb');
  await outputs()
    .getByRole('button', { name: /^Error burst.*90 of 100 requests for \/api\/checkout/ })
    .click();
  await expect.poll(async () => (await vscode.visibleTabs()).join()).toMatch(/Error burst/);
});

test('a finding and a section go from the panel to a notebook, and are run there', async () => {
  await vscode.runCommand('IIS Log: Show Overview');
  await panel()
    .getByRole('button', { name: /^Add to notebook/ })
    .first()
    .click();
  await outputs().getByRole('cell', { name: '/api/checkout' }).first().waitFor();
  await panel().getByRole('tab', { name: 'Slowest' }).click();
  await panel()
    .getByRole('button', { name: /Where the time goes/ })
    .click();
  await panel().getByRole('menuitem', { name: 'Add to notebook' }).click();
  await outputs().getByText('The first 10 rows').waitFor();
  expect(await cells()).toContain('%slowest --top 10 --by route --sort total --not-found hide');
  expect(await vscode.visibleTabs()).toEqual(['IIS Log', expect.stringMatching(/^Untitled-\d\.ipynb$/)]);
});

async function saveAs(name: string) {
  await vscode.runCommand('File: Save As...');
  await expect.poll(() => vscode.page.locator('.quick-input-box input').inputValue()).toMatch(/\.ipynb$/);
  await vscode.page.locator('.quick-input-box input').fill(at(name));
  // The dialog first moves to the folder that was typed.
  await vscode.page.locator('.quick-input-list .monaco-list-row', { hasText: 'W3SVC1' }).waitFor({ state: 'hidden' });
  await vscode.page.getByRole('button', { name: 'OK', exact: true }).click();
  await expect.poll(() => vscode.activeTab()).toBe(path.basename(name));
}

async function runAll() {
  await vscode.runCommand('Notebook: Run All');
  await outputs().locator('.iislog').first().waitFor();
  await vscode.page.getByRole('button', { name: /^Stop Execution/ }).waitFor({ state: 'hidden' });
}

test('a new notebook keeps its logs when it is first saved in a subfolder, and the samples after a reload', async () => {
  mkdirSync(at('notes'));
  await vscode.page.getByRole('treeitem', { name: /^Show the Overview of .*W3SVC1/ }).click();
  await vscode.panelFilled();
  await vscode.runCommand('IIS Log: New Notebook');
  await expect.poll(cells).toEqual([expect.stringMatching(/^%logs W3SVC1 /)]);
  await runAll();
  await saveAs('notes/site.ipynb');
  await outputs()
    .getByRole('button', { name: /^Error burst/ })
    .click();
  await expect.poll(async () => (await vscode.visibleTabs()).join()).toMatch(/Error burst/);
  await vscode.page.locator('.tab', { hasText: 'site.ipynb' }).click();
  await vscode.runCommand('Notebook: Clear All Outputs');
  await outputs().locator('.iislog').waitFor({ state: 'detached' });
  await runAll();
  await outputs()
    .getByRole('button', { name: /^Error burst/ })
    .waitFor();
  await vscode.runCommand('View: Revert and Close Editor');

  await vscode.runCommand('View: Close All Editor Groups');
  await vscode.runCommand('IIS Log: Open Samples');
  await vscode.panelFilled();
  await vscode.runCommand('IIS Log: New Notebook');
  await expect.poll(cells).toEqual([expect.stringMatching(/^%logs .*samples/)]);
  await saveAs('notes/samples.ipynb');
  await vscode.reload();
  await vscode.page.locator('.code-cell-row .view-lines').first().waitFor();
  await runAll();
});
