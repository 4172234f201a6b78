import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { appDeployed, appServiceEventLog, startFailed } from '../generator/serverEvents';
import { type VsCode, openVsCode } from './harness';

const home = realpathSync(mkdtempSync(path.join(tmpdir(), 'iislog-events-')));
const folder = path.join(home, 'workspace');
let vscode: VsCode;

function write(name: string, text: string) {
  mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
  writeFileSync(path.join(folder, name), text);
}

const FAILURE = startFailed('2024-03-01T10:00:00Z', {
  type: 'System.InvalidOperationException',
  message: 'No database is configured.',
  frames: [
    `Shop.Secrets.Read() in ${path.join(home, 'Outside.cs')}:line 1`,
    'Shop.Program.Main(String[] args) in D:\\a\\1\\s\\Shop\\Program.cs:line 7',
  ],
});

beforeAll(async () => {
  write('LogFiles/eventlog.xml', appServiceEventLog(FAILURE));
  for (const name of ['src/Shop/Program.cs', 'src/Tool/Program.cs', '../Outside.cs'])
    write(name, `// ${name}\n`.repeat(20));
  vscode = await openVsCode({ folder });
});
afterAll(async () => {
  await vscode?.close();
  rmSync(home, { recursive: true, force: true });
});

test('in a folder with only an event log, a finding leads to its event, its source line and its text', async () => {
  await vscode.page.locator('.pane .label-name', { hasText: 'LogFiles' }).nth(1).click();
  await vscode
    .section('findings')
    .getByRole('button', { name: /Failed to start/ })
    .click();
  const details = vscode.section('details');
  await details.locator('.frame button').waitFor();
  expect(await details.locator('.frame button').allTextContents()).toEqual(['Program.cs:7']);

  await details.locator('.frame button').click();
  await vscode.editor().getByText('// src/Shop/Program.cs').first().waitFor();
  await expect.poll(() => vscode.cursorLine()).toBe(7);

  await details.getByRole('button', { name: 'Open as text' }).click();
  await expect
    .poll(() => vscode.visibleTabs())
    .toEqual(['IIS Log', expect.stringMatching(/^eventlog.xml, record \d$/)]);
  await vscode.page.locator('.view-line', { hasText: 'System.InvalidOperationException' }).first().waitFor();
});

test('Live follows the event log as it grows', async () => {
  await vscode.runCommand('IIS Log: Show Events');
  await vscode.panel().getByRole('checkbox', { name: 'Live' }).click();
  write('LogFiles/eventlog.xml', appServiceEventLog([...FAILURE, appDeployed('2024-03-01T11:00:00Z')]));
  await vscode.section('events').getByText('Deployment', { exact: true }).waitFor();
});
