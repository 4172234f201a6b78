// Takes the pictures in docs/images from the installed extension.
import path from 'node:path';
import { root } from '../../scripts/project.mjs';
import { openVsCode } from './harness';

const vscode = await openVsCode({
  viewport: { width: 1400, height: 860 },
  settings: { 'workbench.activityBar.location': 'hidden' },
});
const part = (id: string) => vscode.panel().locator(`section[data-part="${id}"]:not([aria-busy])`);

async function capture(name: string, lastPart: string) {
  await part(lastPart).waitFor();
  // Colours and charts follow a moment after the text.
  await vscode.page.waitForTimeout(2500);
  await vscode.screenshot(path.join(root, 'docs', 'images', `${name}.png`));
}

try {
  await vscode.runCommand('View: Toggle Primary Side Bar Visibility');
  await vscode.runCommand('IIS Log: Show Overview');
  await capture('overview', 'findings');

  await part('findings')
    .getByRole('button', { name: /Error burst/ })
    .click();
  await part('requests').locator('tbody tr').first().getByRole('button', { name: 'Open its log line' }).click();
  await vscode.page.waitForTimeout(2500);
  await vscode.page
    .locator('.view-line span span', { hasText: /^\/api\/checkout$/ })
    .first()
    .waitFor();
  await vscode.panel().getByRole('tab', { name: 'Errors' }).click();
  await capture('outage', 'errors');

  await vscode.setTheme('light');
  await vscode.panel().getByRole('button', { name: 'Clear all filters' }).click();
  await vscode.panel().getByRole('tab', { name: 'Sessions' }).click();
  await part('sessions').locator('tbody tr').first().click();
  await capture('session', 'session-requests');

  await vscode.runCommand('View: Close All Editor Groups');
  await vscode.runCommand('IIS Log: Show Latency');
  await capture('latency', 'minute-of-hour');
} finally {
  await vscode.close();
}
