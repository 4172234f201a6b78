import { afterAll, beforeAll, expect, test } from 'vitest';
import { type VsCode, boxOf, openVsCode } from './harness';

/** The width of the panel beside a log, on a laptop. */
const NARROW_PX = 465;
const WINDOW = { width: 1280, height: 900 };
let vscode: VsCode;

beforeAll(async () => void (vscode = await openVsCode({ viewport: WINDOW })));
afterAll(() => vscode?.close());

const openTab = (name: string) => vscode.panel().getByRole('tab', { name, exact: true }).click();
const panelWidth = async () => (await boxOf(vscode.panel().locator('body'))).width;

/** Names the tables whose last columns are out of sight. */
const cutTables = () =>
  vscode
    .panel()
    .locator('main, .table-scroll')
    .evaluateAll((all) =>
      all
        .filter((one) => one.scrollWidth > one.clientWidth)
        .map((one) => one.closest('section')?.dataset.part ?? 'main'),
    );

test('beside a log, a double click only opens, and every tab shows its figures', async () => {
  await vscode.runCommand('IIS Log: Show Sessions');
  await vscode.section('sessions').locator('tbody tr').first().dblclick();
  await expect.poll(panelWidth).toBeLessThan(NARROW_PX + 10);
  const hit = vscode.section('session-requests').locator('tbody tr').first();
  await hit
    .locator('td')
    .nth(1)
    .dblclick({ position: { x: 8, y: 8 } });
  await vscode.panelFilled();
  expect([await vscode.chips(), await cutTables()]).toEqual([[], []]);

  for (const name of await vscode.panel().getByRole('tab').allTextContents()) {
    await openTab(name);
    await vscode.panelFilled();
    expect(await cutTables(), name).toEqual([]);
  }

  await openTab('Requests');
  const heading = await boxOf(vscode.panel().getByRole('columnheader', { name: 'Resource' }));
  const panel = await boxOf(vscode.panel().locator('body'));
  expect(heading.width).toBeGreaterThan(170);
  expect(heading.x + heading.width).toBeLessThanOrEqual(panel.x + panel.width);
});

test('Slowest offers what was never found, and the Overview judges nothing without requests', async () => {
  await vscode.runCommand('IIS Log: Show Slowest Resources');
  await vscode.section('slowest').getByRole('button', { name: 'Rank them too' }).click();
  await vscode.section('slowest').getByRole('button', { name: 'Leave it out' }).waitFor();
  await openTab('Overview');
  await vscode.panel().getByRole('combobox', { name: 'Search and filter' }).fill('resource=/none');
  await vscode.press('Enter');
  await vscode.section('findings').getByText('There are no requests, so there is nothing to judge.').waitFor();
});
