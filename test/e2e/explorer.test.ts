import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { root } from '../../scripts/project.mjs';
import { type Azurite, startAzurite, upload } from '../azure/azurite';
import { log } from '../support/workspace';
import { SAMPLES, type VsCode, openVsCode } from './harness';

const scratch = realpathSync(mkdtempSync(path.join(tmpdir(), 'iislog-explorer-')));
const at = (name: string) => path.join(scratch, 'project', name);
const cache = path.join(scratch, 'cache');
let vscode: VsCode;
let azurite: Azurite | undefined;

beforeAll(async () => {
  mkdirSync(at('build'), { recursive: true });
  writeFileSync(at('build/npm-debug.log'), '0 info it worked if it ends with ok\n');
  writeFileSync(at('slow.iislog.sql'), 'SELECT 1');
  vscode = await openVsCode({ folder: at(''), env: { IISLOG_CACHE_DIR: cache, NO_PROXY: '127.0.0.1' } });
});
afterAll(async () => {
  await vscode?.close();
  await azurite?.stop();
  rmSync(scratch, { recursive: true, force: true });
});

const press = (key: string) => vscode.page.keyboard.press(key);
const view = () => vscode.page.locator('.pane').filter({ has: vscode.page.getByRole('heading', { name: 'IIS Log' }) });
const rows = () => view().locator('.label-name').allTextContents();

async function hasOurMenu() {
  await vscode.page.locator('.explorer-folders-view').getByText('build').click({ button: 'right' });
  await vscode.page.getByRole('menuitem', { name: 'Copy Path' }).waitFor();
  const count = await vscode.page.getByRole('menuitem', { name: 'IIS Log' }).count();
  await press('Escape');
  return count > 0;
}

test('a workspace without logs shows nothing of ours', async () => {
  await expect.poll(hasOurMenu).toBe(false);
  await vscode.openFile('build/npm-debug.log');
  expect(await view().count()).toBe(0);
  expect(await vscode.page.locator('.statusbar-item[id^="iis-log."]').count()).toBe(0);
  expect(await vscode.page.locator('.editor-actions [aria-label*="Table"]').count()).toBe(0);
});

test('logs that come are listed without being loaded, and a key leads to their Overview', async () => {
  cpSync(SAMPLES, at('logs'), { recursive: true });
  await view().getByRole('heading').click();
  await expect.poll(rows).toEqual(['HTTPERR', 'server', 'Shop', 'Stock API', 'telemetry', 'slow']);
  expect(existsSync(cache)).toBe(false);
  expect(await hasOurMenu()).toBe(true);

  await vscode.runCommand('Explorer: Focus on IIS Log View');
  await press('Home');
  await press('Enter');
  await vscode.panel().getByRole('tab', { name: 'Overview', selected: true }).waitFor();
  await vscode.panel().getByText('HTTPERR').first().waitFor();
  await view().getByText('slow').click();
  await expect.poll(() => vscode.activeTab()).toBe('slow.iislog.sql');
});

test('a storage source is listed once it is added', async () => {
  azurite = await startAzurite();
  const { client, address, sas } = await azurite.container('logs');
  await upload(client, 'a.log', log('date time cs-uri-stem sc-status', '2024-03-01 10:00:00 /in-storage 500'));
  await vscode.runCommand('IIS Log: Add Azure Storage Source');
  await vscode.page.getByText('The container or folder').first().waitFor();
  await vscode.answer(`${address}?${sas}`);
  await vscode.pick('Everything');
  await view().getByText('Everything').waitFor();
  await vscode.runCommand('View: Close All Editors');
  await view().getByText('Everything').click();
  await vscode.panel().getByRole('tab', { name: 'Errors' }).click();
  await vscode.panel().getByText('/in-storage').first().waitFor();
});

test('the view goes with the last log', async () => {
  rmSync(at('logs'), { recursive: true });
  await view().waitFor({ state: 'detached' });
});

test("the extension's page shows the README's pictures", async ({ skip }) => {
  skip(process.env.IISLOG_E2E_UNPACKED === '1', 'SKIPPED: only a VSIX has the pictures in its README');
  await vscode.runCommand('View: Close All Editors');
  await vscode.runCommand('View: Show Extensions');
  await vscode.page.locator('.extension-list-item').filter({ hasText: 'IIS Log' }).first().click();
  const page = vscode.page.locator('iframe.webview:visible').contentFrame().frameLocator('#active-frame');
  const pictures = readFileSync(path.join(root, 'README.md'), 'utf8').match(/docs\/images\/\S+\.png/g)!;
  const loaded = () =>
    page.locator('img').evaluateAll((all: HTMLImageElement[]) => all.map((one) => one.naturalWidth > 0));
  await expect.poll(loaded).toEqual(pictures.map(() => true));
});
