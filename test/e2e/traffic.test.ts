import { afterAll, beforeAll, beforeEach, expect, test } from 'vitest';
import { type VsCode, boxOf, openVsCode } from './harness';

let vscode: VsCode;

beforeAll(async () => void (vscode = await openVsCode()));
beforeEach(() => vscode.runCommand('View: Close All Editor Groups'));
afterAll(() => vscode?.close());

const part = (id: string) => vscode.section(id);
const chips = () => vscode.chips();
const listed = () => part('requests').locator('h2').textContent();

test('Traffic ranks who came, and a row leads to as many requests', async () => {
  await vscode.runCommand('IIS Log: Show Traffic');
  await expect.poll(() => part('crawlers').textContent()).toContain('Googlebot');
  await expect.poll(() => part('countries').textContent()).toContain('Number Resource Organization');

  const first = part('browsers').locator('tbody tr').first();
  const [browser, count] = await first.locator('.value').allTextContents();
  await first.press('Enter');
  await expect.poll(chips).toContain(`browser = ${browser}`);
  await expect.poll(listed).toBe(`${count} entries`);
});

test('Traffic leaves out what is not logged', async () => {
  await vscode.runCommand('IIS Log: Show Traffic');
  await part('browsers').waitFor();
  await vscode.page.locator('.explorer-folders-view').getByText('HTTPERR', { exact: true }).click({ button: 'right' });
  await vscode.page.getByRole('menuitem', { name: 'IIS Log' }).hover();
  await vscode.page.getByRole('menuitem', { name: 'Show Traffic' }).click({ delay: 200 });
  await expect
    .poll(() => vscode.panel().locator('section h2').allTextContents())
    .toEqual(['Requests over time', 'Pages', 'Countries', 'A query parameter or cookie']);
});

test('a box on the heat map, by pointer or by keyboard, lists the requests that it counts', async () => {
  await vscode.runCommand('IIS Log: Show Latency');
  await expect.poll(() => part('marks').textContent()).toMatch(/bands mark \d+ findings/);
  const canvas = part('heat-map').locator('canvas');
  const counted = async () =>
    /: ([\d,]+) requests$/.exec((await part('heat-map').locator('.readout').textContent())!)?.[1];

  const box = await boxOf(canvas);
  await vscode.page.mouse.move(box.x + box.width * 0.5, box.y + 40);
  await vscode.page.mouse.down();
  await vscode.page.mouse.move(box.x + box.width * 0.8, box.y + 140, { steps: 4 });
  const dragged = await counted();
  await vscode.page.mouse.up();
  await expect.poll(listed).toBe(`${dragged} entries`);
  expect((await chips()).filter((chip) => chip.startsWith('time_taken'))).toHaveLength(2);

  await vscode.panel().getByRole('button', { name: 'Back' }).click();
  await part('marks').waitFor();
  await canvas.focus();
  for (const key of ['ArrowUp', 'Shift+End', ...Array(8).fill('Shift+ArrowUp')]) await vscode.page.keyboard.press(key);
  const chosen = await counted();
  await vscode.page.keyboard.press('Enter');
  await expect.poll(listed).toBe(`${chosen} entries`);
});
