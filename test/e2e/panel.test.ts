import {
  appendFileSync,
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { afterAll, beforeAll, beforeEach, expect, test } from 'vitest';
import { SAMPLES, type VsCode, boxOf, openVsCode } from './harness';

const home = realpathSync(mkdtempSync(path.join(tmpdir(), 'iislog-panel-')));
const folder = path.join(home, 'shop');
let vscode: VsCode;
const pageErrors: string[] = [];

beforeAll(async () => {
  cpSync(SAMPLES, folder, { recursive: true });
  mkdirSync(path.join(folder, 'empty'));
  writeFileSync(path.join(folder, 'empty', 'notes.txt'), 'No log');
  vscode = await openVsCode({ folder, viewport: { width: 1600, height: 1000 } });
  vscode.page.on('pageerror', (error) => error.stack?.includes('webview.js') && pageErrors.push(error.stack));
  vscode.page.on(
    'console',
    (message) =>
      /webview\.js/.test(message.location().url) && message.type() === 'error' && pageErrors.push(message.text()),
  );
});
beforeEach(() => vscode.runCommand('View: Close All Editor Groups'));
afterAll(async () => {
  await vscode?.close();
  rmSync(home, { recursive: true, force: true });
  expect(pageErrors).toEqual([]);
});

const part = (id: string) => vscode.section(id);
const rows = (id: string) => part(id).locator('tbody tr');
const heading = (id: string) => part(id).locator('h2').textContent();
const button = (name: string) => vscode.panel().getByRole('button', { name, exact: true });
const chips = () => vscode.chips();
const openTab = (name: string) => vscode.panel().getByRole('tab', { name }).click();
const openLine = () => rows('requests').first().getByRole('button', { name: 'Open its log line' }).click();
const searchBox = () => vscode.panel().getByRole('combobox', { name: 'Search and filter' });
const lineOf = (file: string, line: number) => readFileSync(path.join(folder, file), 'utf8').split('\n')[line - 1];

const openScriptError = () =>
  vscode.panel().locator('section:not([aria-busy]) tbody tr', { hasText: '/<script>alert(1)</script>' }).click();

async function writeQuery(sql: string) {
  await expect.poll(() => vscode.language()).toBe('IIS Log Query');
  await vscode.replaceText(sql);
  // An untitled editor is named after its first line.
  await expect.poll(() => vscode.activeTab()).toContain(sql.slice(0, 15));
}

async function saved(name: string, start: () => Promise<void>) {
  const file = path.join(folder, name);
  await start();
  await expect.poll(() => vscode.page.locator('.quick-input-box input').inputValue()).toBe(file);
  await vscode.page.getByRole('button', { name: 'OK', exact: true }).click();
  await expect.poll(() => existsSync(file)).toBe(true);
  return readFileSync(file);
}

test('Show Errors says what it covers, explains each status, and shows markup as text', async () => {
  await vscode.runCommand('IIS Log: Show Errors');
  await expect.poll(() => heading('errors')).toBe('230 errors in 7,253 requests');
  expect(await vscode.panel().locator('.coverage > span').allTextContents()).toEqual([
    'Workspace',
    '4 files',
    '7,267 entries',
    '3 malformed lines',
    'times in UTC',
  ]);
  await expect.poll(() => rows('errors-server').first().textContent()).toMatch(/^502\.3\/api\/checkout59Bad Gateway/);
  await openScriptError();
  await expect.poll(chips).toContain('resource = /<script>alert(1)</script>');
  expect(await vscode.panel().locator('main script, header script').count()).toBe(0);
  await openLine();
  await expect.poll(() => vscode.cursorLine()).toBe(162);
});

test("the Overview leads to the outage's log lines in two clicks", async () => {
  await vscode.runCommand('IIS Log: Show Overview');
  await part('findings')
    .getByRole('button', { name: /Error burst/ })
    .click();
  await expect
    .poll(chips)
    .toEqual(['2024-03-02 14:10 to 14:30', 'site = Shop', 'resource = /api/checkout', 'server faults']);
  await expect.poll(() => heading('requests')).toBe('90 entries');
  await openLine();
  await expect.poll(() => vscode.visibleTabs()).toEqual(['IIS Log', 'u_ex240302.log']);
  await expect
    .poll(async () => lineOf('W3SVC1/u_ex240302.log', (await vscode.cursorLine()) ?? 1))
    .toMatch(/^2024-03-02 14:10:\d\d .* \/api\/checkout .* 50\d /);
});

test('one click on a session opens its first line, marks its lines and lists its requests across files', async () => {
  await vscode.runCommand('IIS Log: Show Sessions');
  await part('sessions').getByRole('textbox').fill('203.0.113.250');
  await expect.poll(() => heading('sessions')).toBe('1 session of 1 client');
  await rows('sessions').first().click();
  await expect.poll(() => vscode.visibleTabs()).toEqual(['IIS Log', 'u_ex240301.log']);
  const first =
    readFileSync(path.join(folder, 'W3SVC1/u_ex240301.log'), 'utf8')
      .split('\n')
      .findIndex((line) => line.includes(' 203.0.113.250 ')) + 1;
  await expect.poll(() => vscode.cursorLine()).toBe(first);
  const allInViewMarked = async () => {
    const inView = await vscode.page.locator('.view-lines .view-line', { hasText: '203.0.113.250' }).count();
    return inView > 0 && inView === (await vscode.highlightedLines());
  };
  await expect.poll(allInViewMarked).toBe(true);
  await expect.poll(() => rows('session-requests').count()).toBe(7);
  await rows('session-requests').last().click();
  await expect.poll(() => vscode.visibleTabs()).toEqual(['IIS Log', 'u_ex240302.log']);
  await expect
    .poll(async () => lineOf('W3SVC1/u_ex240302.log', (await vscode.cursorLine()) ?? 1))
    .toContain(' 203.0.113.250 ');
  await expect.poll(allInViewMarked).toBe(true);
});

test('a resource opens its details, all by keyboard', async () => {
  await vscode.runCommand('IIS Log: Show Slowest Resources');
  await button('Show them').press('Enter');
  await expect.poll(() => rows('slowest').count()).toBe(25);
  await part('slowest').getByRole('button', { name: 'Count' }).press('Enter');
  await expect.poll(() => rows('slowest').first().textContent()).toMatch(/^\/products7/);
  await rows('slowest').first().press('ArrowDown');
  await vscode.page.keyboard.press('Enter');
  await expect.poll(() => heading('resource')).toBe('/search');
  await part('histogram').locator('canvas').press('End');
  await vscode.page.keyboard.press('Enter');
  await expect.poll(chips).toEqual(['resource = /search', 'time_taken ≥ 7000', 'time_taken < 10000']);
  await vscode.page.keyboard.press('Alt+ArrowLeft');
  await expect.poll(chips).toEqual(['resource = /search']);
});

test('filters come from dragging, values and the search box, and survive hiding and reloading', async () => {
  await vscode.runCommand('IIS Log: Show Latency');
  await vscode.panelFilled();
  const box = await boxOf(part('latency').locator('canvas'));
  await vscode.page.mouse.move(box.x + box.width * 0.6, box.y + 120);
  await vscode.page.mouse.down();
  await vscode.page.mouse.move(box.x + box.width * 0.85, box.y + 120, { steps: 4 });
  await vscode.page.mouse.up();
  await expect.poll(chips).toEqual([expect.stringMatching(/^2024-03-02 \d\d:\d\d to \d\d:\d\d$/)]);

  await openTab('Errors');
  await rows('errors-server').first().locator('td').first().hover();
  await button('Exclude status 502').click();
  await searchBox().fill('status=five');
  await searchBox().press('Enter');
  await expect
    .poll(() => vscode.panel().getByRole('search').getByRole('alert').textContent())
    .toBe('status takes a number, not "five".');
  expect(await searchBox().inputValue()).toBe('status=five');
  await searchBox().fill('status=5xx');
  await searchBox().press('Enter');
  await expect.poll(async () => (await chips()).slice(1)).toEqual(['status ≠ 502', 'status = 5xx']);
  await expect.poll(() => rows('errors-server').first().textContent()).toMatch(/^500\/api\/checkout/);
  const state = async () => [await chips(), await heading('errors')];
  const before = await state();

  await vscode.openFile('W3SVC2/909f2b.log');
  await vscode.page.getByRole('tab', { name: 'IIS Log' }).click();
  await expect.poll(state).toEqual(before);
  await vscode.reload();
  await expect.poll(state).toEqual(before);
  await button('Back (Alt+Left)').click();
  await expect.poll(chips).toHaveLength(2);
});

test('a query runs from the editor, is drawn, and its rows lead to lines', async () => {
  await vscode.runCommand('IIS Log: New Query');
  await writeQuery('SELECT * FROM AverageTime');
  await vscode.page.keyboard.press('ControlOrMeta+Enter');
  await expect.poll(() => heading('result')).toBe('60 rows');
  await button('Line').click();
  await part('result').getByRole('img', { name: 'Line chart of the result by Minutes' }).waitFor();

  await vscode.page.getByRole('tab', { name: /AverageTime/ }).click();
  await writeQuery("SELECT file, line FROM requests WHERE cs_uri_stem LIKE '%script%'");
  await vscode.page.keyboard.press('ControlOrMeta+Enter');
  await expect.poll(() => heading('result')).toBe('1 row');
  await vscode.page.getByRole('tab', { name: /SELECT file/ }).click();
  await vscode.runCommand('View: Revert and Close Editor');
  await rows('result').first().click();
  await expect.poll(() => vscode.cursorLine()).toBe(162);
});

test('a long query can be cancelled', async () => {
  await vscode.runCommand('IIS Log: New Query');
  await writeQuery('SELECT sum(hash(i)) FROM range(100000000000000) t(i)');
  await vscode.page.locator('.codelens-decoration').getByText('Run').click();
  await vscode.panel().locator('section[data-part="result"]').getByRole('button', { name: 'Cancel' }).click();
  await expect.poll(() => part('result').getByRole('alert').textContent()).toContain('Cancelled.');
  await vscode.page.getByRole('tab', { name: /SELECT sum/ }).click();
  await vscode.runCommand('View: Revert and Close Editor');
});

test('telemetry has locations and a schema, and says that it is sampled', async () => {
  await vscode.runCommand('IIS Log: Show Locations');
  await expect.poll(() => rows('locations').first().textContent()).toMatch(/^United KingdomLondon409/);
  expect(await vscode.panel().locator('.coverage').textContent()).toContain('figures are estimates');
  await rows('locations').first().click();
  await openLine();
  await expect.poll(async () => (await vscode.visibleTabs())[1]).toMatch(/\.blob$/);
  await vscode.runCommand('IIS Log: Show Schema');
  await part('schema')
    .locator('summary', { hasText: /^requests/ })
    .click();
  await part('schema')
    .locator('summary', { hasText: /^context/ })
    .first()
    .click();
  await part('schema')
    .locator('summary', { hasText: /^location/ })
    .first()
    .click();
  await part('schema').getByText('city', { exact: true }).first().waitFor();
});

test('Compare Periods names the new errors', async () => {
  await vscode.runCommand('IIS Log: Compare Periods');
  await expect.poll(() => rows('new-errors').first().textContent()).toMatch(/^502\.3\/api\/checkout59/);
  await expect.poll(() => part('change').textContent()).toContain('It got worse: server faults rose');
});

test('the report is saved by a command, and masked from the footer', async () => {
  const report = (await saved('report.html', () => vscode.runCommand('IIS Log: Save Report as HTML'))).toString();
  expect(report).toMatch(/<svg.*\/api\/checkout|\/api\/checkout.*<svg/s);
  const fromFooter = (item: string) => async () => {
    await vscode.runCommand('Notifications: Clear All Notifications');
    await vscode.panel().locator('footer').getByRole('button', { name: 'Report' }).click();
    await vscode.panel().getByRole('menuitem', { name: item }).click();
  };
  await vscode.runCommand('IIS Log: Show Overview');
  for (const [name, item] of [
    ['report-masked.html', 'Save masked report'],
    ['requests-masked.log', 'Export masked lines'],
  ]) {
    const masked = (await saved(name, fromFooter(item))).toString();
    expect(masked).toContain('/api/checkout');
    expect(masked).not.toMatch(/203\.0\.113\.165|customer1636/);
    rmSync(path.join(folder, name));
  }
  rmSync(path.join(folder, 'report.html'));
  await vscode.runCommand('Notifications: Clear All Notifications');
});

test('lines, tables, charts and the whole view can be saved', async () => {
  const log = (await saved('errors.log', () => vscode.runCommand('IIS Log: Export Errors'))).toString();
  expect(log.split('\n').filter((line) => /^\d/.test(line))).toHaveLength(230);
  await vscode.runCommand('IIS Log: Show Errors');
  const fromMenu = (id: string, item: string) => async () => {
    await part(id)
      .getByRole('button', { name: /^Export or open/ })
      .click();
    await vscode.panel().getByRole('menuitem', { name: item }).click();
  };
  expect((await saved('errors.csv', fromMenu('errors', 'CSV'))).toString()).toMatch(
    /^status,substatus,resource,count,first,last,meaning\n502,3,\/api\/checkout,59,/,
  );
  expect((await saved('traffic.png', fromMenu('traffic', 'PNG'))).toString('latin1', 1, 4)).toBe('PNG');
  const html = (await saved('errors.html', () => button('Save this view as HTML').click())).toString();
  for (const text of ['230 errors in 7,253 requests', '&lt;script&gt;alert(1)', ' src="data:image/png'])
    expect(html).toContain(text);
  expect(html).not.toMatch(/<script|(src|href)="(?!data:)/);

  await fromMenu('errors', 'Open as SQL')();
  await expect.poll(() => vscode.language()).toBe('IIS Log Query');
  await vscode.runCommand('IIS Log: Run Query');
  await expect.poll(() => rows('result').first().textContent()).toMatch(/^5023\/api\/checkout59/);
  await vscode.runCommand('View: Revert and Close Editor');
});

test('a command keeps the site and drops a drill-down, and a refused save is a notification', async () => {
  await vscode.page.getByRole('treeitem', { name: /^Show the Overview of .*W3SVC1/ }).click();
  await vscode.panelFilled();
  await searchBox().fill('bot=false');
  await searchBox().press('Enter');
  await expect.poll(chips).toEqual(['no bots']);
  await openTab('Slowest');
  await rows('slowest').first().click();
  await expect.poll(chips).toHaveLength(2);
  await vscode.runCommand('IIS Log: Show Errors');
  await expect.poll(chips).toEqual(['no bots']);
  expect(await vscode.panel().locator('.coverage strong').textContent()).toContain('Shop');

  writeFileSync(path.join(folder, 'errors-server.log'), 'Mine');
  await button('Export these: Server faults').click();
  await expect.poll(() => vscode.page.locator('.quick-input-box input').inputValue()).toContain('errors-server.log');
  await vscode.page.getByRole('button', { name: 'OK', exact: true }).click();
  await vscode.page.locator('.quick-input-widget', { hasText: 'already exists' }).waitFor();
  await vscode.page.getByRole('button', { name: 'OK', exact: true }).click();
  await expect.poll(() => vscode.notifications()).toContainEqual(expect.stringContaining('never overwritten'));
  await vscode.page.getByRole('button', { name: 'Save Again…' }).waitFor();
  await vscode.runCommand('Notifications: Clear All Notifications');
  rmSync(path.join(folder, 'errors-server.log'));

  await button('Show the whole workspace').click();
  await expect.poll(() => heading('errors')).toBe('230 errors in 7,253 requests');
  await openTab('Requests');
  await vscode.panelFilled();
  const html = await saved('requests.html', () => button('Save this view as HTML').click());
  expect(html.toString().match(/<tr>/g)!.length).toBeGreaterThan(7253);
});

test('Enter keeps a new alias, and Ctrl+Enter on a comment runs the statement below it', async () => {
  const { keyboard } = vscode.page;
  await vscode.runCommand('IIS Log: New Query');
  await writeQuery('SELECT 1 AS first;\n-- Second\n');
  await keyboard.insertText('SELECT count_');
  await keyboard.press('Control+Space');
  await vscode.page.locator('.suggest-widget .label-name').getByText('count_if', { exact: true }).waitFor();
  await keyboard.press('Tab');
  await keyboard.type('(is_error) AS n', { delay: 100 });
  await keyboard.press('Enter');
  await keyboard.type('FR', { delay: 200 });
  await vscode.page.locator('.suggest-widget.visible .label-name').getByText('FROM', { exact: true }).waitFor();
  await keyboard.press('Tab');
  await keyboard.insertText(' requests');
  await vscode.press('Escape', 'ArrowUp', 'ArrowUp', 'ControlOrMeta+Enter');
  await expect.poll(() => part('result').locator('th').allTextContents()).toEqual(['n']);
  expect(await part('result').textContent()).toContain('Read from the workspace');
  await vscode.page.getByRole('tab', { name: /SELECT 1/ }).click();
  await vscode.runCommand('View: Revert and Close Editor');
});

test("the Explorer's menu reports on one folder, with help where there is no log or no time-taken", async () => {
  const fromExplorer = async (name: string, command: string) => {
    await vscode.page.locator('.explorer-folders-view').getByText(name, { exact: true }).click({ button: 'right' });
    await vscode.page.getByRole('menuitem', { name: 'IIS Log' }).hover();
    await vscode.page.getByRole('menuitem', { name: command }).click({ delay: 200 });
  };
  await fromExplorer('HTTPERR', 'Show Slowest Resources');
  await expect.poll(() => part('slowest').getByRole('note').textContent()).toContain('time-taken is not logged');
  await fromExplorer('empty', 'Show Errors');
  await vscode.panel().getByRole('heading', { name: 'No logs found' }).waitFor();
  await button('Open Samples').click();
  await part('findings')
    .getByRole('button', { name: /Error burst/ })
    .waitFor();
});

test('Live follows a growing and a new file, and keeps the filter', async () => {
  await vscode.runCommand('IIS Log: Show Errors');
  await openScriptError();
  await expect.poll(() => heading('requests')).toBe('1 entry');
  await vscode.panel().getByRole('checkbox', { name: 'Live' }).click();
  const [header, entry] = [lineOf('W3SVC1/u_ex240301.log', 4), lineOf('W3SVC1/u_ex240301.log', 162)];
  writeFileSync(path.join(folder, 'W3SVC1/u_ex240303.log'), `${header}\n${entry}\n`);
  await expect.poll(() => heading('requests')).toBe('2 entries');
  appendFileSync(path.join(folder, 'W3SVC1/u_ex240303.log'), `${entry}\n`);
  await expect.poll(() => heading('requests')).toBe('3 entries');
  rmSync(path.join(folder, 'W3SVC1/u_ex240303.log'));
});
