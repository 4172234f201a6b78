import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { afterAll, beforeAll, beforeEach, expect, test } from 'vitest';
import { joinLines, writeFiles } from '../generator';
import { type VsCode, openVsCode } from './harness';

const folder = realpathSync(mkdtempSync(path.join(tmpdir(), 'iislog-formats-')));
let vscode: VsCode;

beforeAll(async () => {
  const request = '[14/Mar/2024:10:00:00 +0000] "GET /pay HTTP/1.1"';
  writeFiles(folder, {
    'query_data.csv': joinLines([
      '"timestamp [UTC]",name,customDimensions,success,resultCode,duration',
      '"3/14/2024, 9:00:00.000 AM","GET Home/Index",,True,200,"12.5"',
      '"3/14/2024, 9:00:01.000 AM","POST Cart/Pay","{',
      '  ""Plan"": ""gold""',
      '}",False,503,"4250.5"',
      '"3/14/2024, 9:00:02.000 AM","GET Home/Index",cut',
    ]),
    'prices.csv': joinLines(['timestamp,name,duration', '2024-03-14T09:00:00Z,massage,60']),
    'nginx/access.log': joinLines([
      `shop.example.com:443 10.0.0.9 - - ${request} 200 512 "-" "curl/8" "203.0.113.1" rt=0.120`,
      `shop.example.com:443 10.0.0.9 - - ${request} 502 0 "-" "curl/8" "203.0.113.2" rt=8.500`,
    ]),
  });
  vscode = await openVsCode({ folder, viewport: { width: 1920, height: 600 } });
});
beforeEach(() => vscode.runCommand('View: Close All Editor Groups'));
afterAll(async () => {
  await vscode?.close();
  rmSync(folder, { recursive: true, force: true });
});

const value = (text: string) => vscode.editor().locator('.view-line').getByText(text, { exact: true });
const isBold = (text: string) => value(text).evaluate((span) => getComputedStyle(span).fontWeight === '700');
const isRed = (text: string) => value(text).evaluate((span) => getComputedStyle(span).color === 'rgb(244, 71, 71)');

async function hoverOver(text: string) {
  await vscode.page.mouse.move(0, 0);
  await value(text).hover();
  const hover = vscode.editor().locator('.monaco-hover:visible');
  return hover.innerText({ timeout: 3000 }).catch(() => '');
}

test('an export gets colours, hover and diagnostics by its heading, and another table keeps its language', async () => {
  await vscode.openFile('prices.csv');
  await vscode.openFile('query_data.csv');
  await expect.poll(() => vscode.language()).toBe('IIS Log');
  await expect.poll(() => Promise.all(['200', '503', '4250.5'].map(isRed))).toEqual([false, true, true]);
  await expect.poll(() => vscode.editor().locator('.squiggly-error').count()).toBe(1);
  await expect.poll(() => hoverOver('cut')).toContain('3 values, but the heading on line 1 names 6');
  await expect.poll(() => hoverOver('503')).toMatch(/resultCode.*503 Service Unavailable/s);
  await vscode.openFile('prices.csv');
  expect(await vscode.language()).toBe('Plain Text');
});

test('the values around an nginx line are named', async () => {
  await vscode.openFile('nginx/access.log');
  await expect.poll(() => vscode.language()).toBe('IIS Log');
  await expect.poll(() => Promise.all(['502', '8.500'].map(isBold))).toEqual([true, true]);
  await expect.poll(() => hoverOver('203.0.113.2')).toContain('X-Forwarded-For');
  await expect.poll(() => hoverOver('8.500')).toMatch(/time-taken.*8\.5/s);
});

test('the panel leads to the first line of a row that spans lines', async () => {
  rmSync(path.join(folder, 'nginx'), { recursive: true });
  await vscode.runCommand('IIS Log: Show Errors');
  const rows = (part: string) => vscode.panel().locator(`section${part}:not([aria-busy]) tbody tr`);
  await rows('').filter({ hasText: 'Cart/Pay' }).first().click();
  await rows('[data-part="requests"]').first().getByRole('button', { name: 'Open its log line' }).click();
  await expect.poll(() => vscode.visibleTabs()).toContain('query_data.csv');
  await expect.poll(() => vscode.cursorLine()).toBe(3);
});
