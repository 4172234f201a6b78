import {
  appendFileSync,
  cpSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import type { Locator } from 'playwright-core';
import { afterAll, beforeAll, beforeEach, expect, onTestFinished, test } from 'vitest';
import { joinLines, writeBenchmarkLogs } from '../generator';
import { SAMPLES, type VsCode, openVsCode } from './harness';

const MB = 1024 * 1024;
const VISITOR = '203.0.113.250';
const folder = realpathSync(mkdtempSync(path.join(tmpdir(), 'iislog-editor-')));
let vscode: VsCode;

const entry = (time: string, resource: string, outcome: string) =>
  `${time} 10.0.0.1 GET ${resource} - 443 - ${VISITOR} curl/8 - ${outcome}`;

/** Returns the file, and how many lines it has. */
function largeLog(name: string, lines: number, day: number, lastLines: string[]): [string, number] {
  const [file] = writeBenchmarkLogs(path.join(folder, name), { lines, files: 1, start: Date.UTC(2024, 3, day) }).files;
  appendFileSync(file, joinLines(lastLines));
  return [file, 4 + lines + lastLines.length];
}

const [medium, mediumLines] = largeLog('medium', 130_000, 1, [
  entry('2024-04-01 23:59:59', '/config', '500 19 13 4000'),
  '2024-04-01 23:59:59 cut',
]);
const [large, largeLines] = largeLog('large', 325_000, 3, [
  entry('2024-04-03 23:59:58', '/first', '200 0 0 7'),
  entry('2024-04-03 23:59:59', '/second', '502 3 12002 8'),
]);

const SHORT = [
  entry('2024-05-01 10:00:00', '/fine', '200 0 0 7'),
  entry('2024-05-01 10:00:01', '/down$(bug)', '500 19 13 4000').replace('curl/8', 'wide'.repeat(80)),
  entry('2024-05-01 10:00:02', '/hub', '101 0 0 600000'),
];

beforeAll(async () => {
  cpSync(path.join(SAMPLES, 'W3SVC1', 'u_ex240302.log'), path.join(folder, 'site.log'));
  const header = readFileSync(medium, 'latin1').split('\r\n', 4);
  writeFileSync(path.join(folder, 'short.log'), joinLines([...header, ...SHORT]));
  writeFileSync(
    path.join(folder, 'next.log.gz'),
    gzipSync(joinLines([...header, entry('2024-04-04 00:00:05', '/third', '200 0 0 9')])),
  );
  // Wide enough for whole lines. VS Code asks before it opens more than 10 MB over a remote connection, as here.
  const settings = { 'workbench.editorLargeFileConfirmation': 50 };
  vscode = await openVsCode({ folder, settings, viewport: { width: 1920, height: 800 } });
});
beforeEach(async () => {
  await vscode.runCommand('View: Close All Editors');
  await vscode.runCommand('Notifications: Clear All Notifications');
});
afterAll(async () => {
  await vscode?.close();
  rmSync(folder, { recursive: true, force: true });
});

const press = (key: string) => vscode.page.keyboard.press(key);
const statusBar = () => vscode.page.locator('.part.statusbar').innerText();
const spaced = (texts: string[]) => texts.join('\n').replaceAll('\u00a0', ' ');
const pinnedHeader = async () => spaced(await vscode.editor().locator('.sticky-line-content').allTextContents());
const lineWith = (text: string) => vscode.page.locator('.editor-instance .view-line').filter({ hasText: text }).last();

/** The colour of each value in the line that holds `text`. */
const coloursOf = (text: string) =>
  lineWith(text).evaluate((line) =>
    [...line.querySelectorAll('span > span')].flatMap((span) =>
      span
        .textContent!.split(/\s/)
        .filter(Boolean)
        .map(() => getComputedStyle(span).color),
    ),
  );

async function expectColumnsApart(text: string) {
  const alike = async () => {
    const colours = await coloursOf(text);
    return colours.length < 15 ? colours : colours.filter((colour, index) => colour === colours[index + 1]);
  };
  await expect.poll(alike).toEqual([]);
}

/** What stands before the line that holds `text`, from left to right. */
const labelOf = (text: string) =>
  lineWith(text).evaluate((line) =>
    [...line.querySelectorAll('span > span')]
      .map((span) => getComputedStyle(span, '::before').content.replace(/^none$|["\s]/g, ''))
      .filter(Boolean)
      .join(' '),
  );

/** Where the text of each line on screen starts, from the left edge of what can be seen. */
const indents = () =>
  vscode.editor().evaluate((editor) => {
    const edge = editor.querySelector('.editor-scrollable')!.getBoundingClientRect().left;
    const starts = [...editor.querySelectorAll('.view-line')].flatMap((line) => {
      const first = [...line.querySelectorAll('span > span')].find((span) => span.textContent);
      return first ? Math.round(first.getBoundingClientRect().left - edge) : [];
    });
    return [...new Set(starts)];
  });

const openAsTable = () => vscode.page.locator('.editor-actions').getByRole('button', { name: 'Open as Table' }).click();

/** For steps that are tried again, as a busy VS Code can miss a key. */
const appears = (locator: Locator) =>
  locator.waitFor({ timeout: 3000 }).then(
    () => true,
    () => false,
  );

async function expectHover(text: string) {
  const hover = async () => {
    await press('Escape');
    await press('ControlOrMeta+K');
    await press('ControlOrMeta+I');
    return appears(vscode.editor().locator('.monaco-hover:visible').filter({ hasText: text }));
  };
  await expect.poll(hover).toBe(true);
  await press('Escape');
}

test('a log has its figures on top, its header pinned, and columns apart in every theme', async () => {
  await vscode.openFile('site.log');
  await expect.poll(() => vscode.language()).toBe('IIS Log');
  await vscode
    .editor()
    .getByText(/^[\d,]+.entries,.\d+.errors/)
    .first()
    .waitFor();

  await vscode.runCommand('IIS Log: Go to Time');
  await vscode.answer('14:15');
  await expect.poll(pinnedHeader).toMatch(/^#Fields: date time/);
  await press('F7');
  await expect.poll(statusBar).toContain('sc-status');

  await press('ControlOrMeta+Home');
  for (const theme of ['light', 'high contrast', 'high contrast light', 'dark'] as const) {
    await vscode.setTheme(theme);
    await expectColumnsApart('#Fields');
  }
});

test('status and duration stand before the lines, and in the status bar, but not in what is copied', async () => {
  await vscode.openFile('short.log');
  await expect.poll(() => labelOf('/down')).toBe('500 4s');
  expect([await labelOf('/fine'), await labelOf('/hub')]).toEqual(['200 7ms', '101']);
  const aligned = await indents();
  expect(aligned).toEqual([expect.toSatisfy((indent: number) => indent > 80)]);

  await lineWith('/down').getByText('10:00:01').click();
  await expect.poll(statusBar).toContain('500.19 · 4 s (slow) · GET /down$(bug)');
  await press('End');
  await expect.poll(indents).not.toEqual(aligned);
  await press('Home');
  await expect.poll(indents).toEqual(aligned);
  await press('Shift+End');
  await press('ControlOrMeta+C');
  expect(await vscode.page.evaluate(() => navigator.clipboard.readText())).toBe(SHORT[1]);
  await press('Home');

  await vscode.configure({ 'iisLog.editor.statusAndDuration': false });
  await expect.poll(indents).toEqual([0]);
  await vscode.configure({ 'iisLog.editor.statusAndDuration': true });
  await expect.poll(indents).toEqual(aligned);
});

test('a log, a page, an archive and a log too large for extensions open as a table, at the cursor', async () => {
  const expectTableAt = async (place: string) => {
    await openAsTable();
    await vscode.panel().getByRole('tab', { name: 'Requests', selected: true }).waitFor();
    await vscode.panel().getByText(place, { exact: true }).waitFor();
  };
  await vscode.openFile('short.log');
  await lineWith('/hub').getByText('10:00:02').click();
  await expectTableAt('short.log:7');
  await vscode.openFile('next.log.gz');
  await expectTableAt('next.log.gz:5');
  await vscode.openFile('short.log');
  await vscode.runCommand('IIS Log: Open Paged View');
  await expect.poll(statusBar).toContain('Log line');
  await lineWith('/down').getByText('10:00:01').click();
  await expectTableAt('short.log:6');
  await vscode.openFile(large);
  await expectTableAt('u_ex240403.log:5');
});

test('a 30 MB log keeps its colours, marks, hover and diagnostics', async () => {
  expect(statSync(medium).size / MB).toBeGreaterThan(30);
  await vscode.openFile(medium);
  await expect.poll(statusBar).toContain('Open Paged View');
  await vscode.runCommand('Notifications: Clear All Notifications');
  // The palette takes a moment to give the focus back.
  const goToEnd = async () => {
    await vscode.editor().click({ position: { x: 300, y: 100 } });
    await press('ControlOrMeta+End');
    return appears(lineWith('/config'));
  };
  await expect.poll(goToEnd).toBe(true);
  await expectColumnsApart('/config');
  const isMarked = (value: string) =>
    lineWith('/config')
      .getByText(value, { exact: true })
      .evaluate((span) => getComputedStyle(span).fontWeight === '700');
  await expect.poll(() => Promise.all(['500', '19', '4000'].map(isMarked))).toEqual([true, false, true]);

  await press('Shift+F7');
  await expect.poll(() => vscode.cursorLine()).toBe(mediumLines - 1);
  await expectHover('500.19');
  await press('ArrowDown');
  await expectHover('3 values, but #Fields on line 4 names 15');
});

/** Whether the cursor and the value after it are inside the editor's width. */
const isCursorInSight = () =>
  vscode.editor().evaluate((editor) => {
    const { left, right } = editor.querySelector('.editor-scrollable')!.getBoundingClientRect();
    const minimap = editor.querySelector('.minimap')!.getBoundingClientRect().width;
    const cursor = editor.querySelector('.cursors-layer .cursor')!.getBoundingClientRect().left;
    return left <= cursor && cursor + 24 <= right - minimap;
  });

test('in a log too large for extensions, F7 opens the paged view and keeps each error in sight', async () => {
  await vscode.page.setViewportSize({ width: 1000, height: 800 });
  onTestFinished(() => vscode.page.setViewportSize({ width: 1920, height: 800 }));
  await vscode.openFile(large);
  await expect.poll(statusBar).toContain('Open Paged View');
  await vscode.page.getByRole('button', { name: 'Open Anyway' }).click();
  await vscode.editor().click({ position: { x: 300, y: 100 } });
  await press('Shift+F7');
  await expect.poll(() => labelOf('/second')).toBe(`${largeLines} 502 8ms`);
  await expect.poll(statusBar).toContain('sc-status');
  await expect.poll(isCursorInSight).toBe(true);

  await vscode.runCommand('IIS Log: Go to Line of Log');
  await vscode.answer('2000');
  await expect.poll(statusBar).toContain('Log line 2,000');
  await press('F7');
  await expect.poll(() => vscode.activeTab()).toContain('from line 2,001');
  await expect.poll(statusBar).toContain('sc-status');
  await expect.poll(async () => (await indents()).length).toBe(1);
  await expect.poll(isCursorInSight).toBe(true);
});

test('a 75 MB log is offered in pages, and the panel leads into them', async () => {
  expect(statSync(large).size / MB).toBeGreaterThan(75);
  await vscode.openFile(large);
  await vscode.page.locator('.notification-list-item').getByRole('button', { name: 'Open Paged View' }).click();
  await expect.poll(statusBar).toContain('Log line 1');
  await vscode.runCommand('IIS Log: Go to Line of Log');
  await vscode.answer('end');
  await expect.poll(statusBar).toContain('Log line 325,006 of 325,006');
  await expect.poll(() => labelOf('/second')).toBe(`${largeLines} 502 8ms`);
  await expect.poll(pinnedHeader).toMatch(/^#Fields: date time/);
  await expectColumnsApart('/first');
  await press('ArrowUp');
  await press('F7');
  await expect.poll(statusBar).toContain('sc-status');
  await expectHover('502.3');

  // The session goes on in the archive.
  await vscode.runCommand('IIS Log: Show This Session');
  await vscode.panel().getByText('/third', { exact: true }).click();
  await expect.poll(() => vscode.visibleTabs()).toEqual(['next.log.gz from line 1', 'IIS Log']);
  await expect.poll(() => vscode.highlightedLines()).toBe(1);
  await vscode.panel().getByText('/first', { exact: true }).click();
  await expect.poll(() => vscode.visibleTabs()).toEqual(['u_ex240403.log from line 324,001', 'IIS Log']);
  await expect.poll(() => vscode.highlightedLines()).toBe(2);

  await vscode.panel().getByText('Open as log').click();
  await expect.poll(() => labelOf('/third')).toBe('next.log.gz:5 200 9ms');
  await expect.poll(() => labelOf('/first')).toBe(`u_ex240403.log:${largeLines - 1} 200 7ms`);
  await lineWith('/first').getByText('23:59:58').click();
  await press('Enter');
  await expect.poll(statusBar).toContain('Log line 325,005 of 325,006');
});
