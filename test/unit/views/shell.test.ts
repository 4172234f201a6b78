import { appendFileSync } from 'node:fs';
import { describe, expect, onTestFinished, test } from 'vitest';
import { equals } from '../../../common/protocol/filter';
import { workspace } from '../../support/workspace';
import { SIZE } from './browser';
import { openLogs, openPaths, openShop } from './panel';
import { SHOP_LOG, buildLog } from './shop';

const SEARCH = '.search input';
const GRID = '[role=grid]';

describe('state and history', () => {
  test('the filter holds across tabs, and Back and Forward step through both', async () => {
    const panel = await openShop('slowest');
    await panel.click('@slowest button', 'Exclude resource /search');
    await panel.openTab('Requests');
    expect([panel.chips, panel.text('@requests h2')]).toEqual([['resource ≠ /search'], '24 entries']);
    await panel.press('main', 'Alt+ArrowLeft', 'Alt+ArrowLeft');
    expect([panel.state.here.view, panel.chips]).toEqual(['slowest', []]);
    await panel.press('main', 'Alt+ArrowRight');
    expect([panel.state.here.view, panel.chips]).toEqual(['slowest', ['resource ≠ /search']]);
    await panel.click('.chip button');
    expect([panel.chips, panel.state.forward]).toEqual([[], []]);
  });

  test('a reload restores the view, filter, sort and history', async () => {
    const panel = await openShop('requests');
    await panel.search('status=200');
    await panel.click('@requests .sort', 'Took');
    const rows = panel.rows('requests');
    expect(rows[0]).toContain('900 ms');
    await panel.load();
    expect([panel.chips, panel.rows('requests')]).toEqual([['status = 200'], rows]);
    await panel.click('.history button', 'Back');
    expect(panel.chips).toEqual([]);
  });

  test('a command keeps the filter on the same logs, and starts afresh on others', async () => {
    const panel = await openShop('files', { filter: { conditions: [equals('method', 'POST')] } });
    await panel.show({ view: 'requests' });
    expect(panel.chips).toEqual(['method = POST']);
    const { folder } = workspace({ 'a.log': buildLog('::1 GET / 200 0 1') });
    await panel.show({ view: 'requests', target: { kind: 'paths', paths: [folder] } });
    expect([panel.chips, panel.state.back, panel.text('@requests h2')]).toEqual([[], [], '1 entry']);
  });

  test('the period dialog refuses a period that ends before it starts', async () => {
    const panel = await openShop('requests');
    await panel.click('.tool', 'Period');
    expect(panel.text('dialog .suggestions')).toContain('The logs run from 2024-03-01 10:00 to 10:39.');
    await panel.enter('dialog [data-focus=from]', '2024-03-01 10:30');
    await panel.enter('dialog [data-focus=to]', '2024-03-01 10:10');
    await panel.click('dialog vscode-button', 'Apply');
    expect(panel.text('dialog .complaint')).toBe('The period must end after it starts.');
    await panel.enter('dialog [data-focus=to]', '');
    await panel.click('dialog vscode-button', 'Apply');
    expect([panel.chips, panel.text('@requests h2')]).toEqual([['from 2024-03-01 10:30'], '10 entries']);
  });
});

describe('loading', () => {
  test('a late answer to an older request never replaces a newer one', async () => {
    const panel = await openShop('requests');
    let release = () => {};
    const held = new Promise<void>((resolve) => (release = resolve));
    panel.beforeAnswer = ({ method, params }) =>
      method === 'requests' && params.filter.conditions[0].value === '500' && held;
    const slow = panel.show({ view: 'requests', filter: { conditions: [equals('status', 500)] } });
    await panel.show({ view: 'requests', filter: { conditions: [equals('status', 200)] } });
    expect(panel.cancelled.map(({ method }) => method)).toEqual(['requests']);
    release();
    await slow;
    expect(panel.text('@requests h2')).toBe('34 entries');
  });

  test('a section that fails says why, leaves the others alone, and can be tried again', async () => {
    const panel = await openShop('files');
    panel.beforeAnswer = ({ params }) => params.sort === 'total' && Promise.reject(new Error('The disk is gone.'));
    await panel.openTab('Slowest');
    expect(panel.text('@costliest .failure')).toBe('The disk is gone.');
    expect(panel.rows('slowest')).toHaveLength(5);
    panel.beforeAnswer = () => undefined;
    await panel.click('@costliest .link', 'Try again');
    expect(panel.rows('costliest')).toHaveLength(4);
  });

  test('a refresh asks again only when the logs have changed', async () => {
    const { folder, at } = workspace({ 'a.log': SHOP_LOG });
    const panel = await openPaths([folder], 'requests');
    await panel.click('footer button', 'Read new log lines');
    expect(panel.asked('requests')).toHaveLength(1);
    appendFileSync(at('a.log'), '2024-03-01 11:00:00 ::1 GET /new 200 0 1\n');
    await panel.click('footer button', 'Read new log lines');
    expect(panel.text('@requests h2')).toBe('41 entries');
  });
});

describe('the search box', () => {
  test('it completes a field, and then offers the values that the other conditions leave', async () => {
    const panel = await openShop('requests', { filter: { conditions: [equals('method', 'GET')] } });
    const offered = () => panel.texts('[role=option] span:first-child');
    await panel.enter(SEARCH, 'sta');
    expect(offered()).toEqual(['status', 'static', 'substatus', 'timestamp']);
    await panel.press(SEARCH, 'Tab');
    expect(offered()).toEqual(['4xx', '5xx', '200', '404']);
    await panel.press(SEARCH, 'ArrowDown', 'Enter');
    expect([panel.chips, panel.text('@requests h2')]).toEqual([['method = GET', 'status = 4xx'], '3 entries']);
  });

  test('words search every field, and a mistake stays in the box with its reason', async () => {
    const panel = await openShop('requests');
    await panel.search('orders -/2');
    expect(panel.chips).toEqual(['any field contains orders', 'any field lacks /2']);
    await panel.search('colour=red');
    expect(panel.text('.search .complaint')).toContain('colour');
    expect(panel.find(SEARCH)).toHaveProperty('value', 'colour=red');
    expect(panel.chips).toHaveLength(2);
  });
});

describe('the table of requests', () => {
  test('the keyboard selects a cell or rows, and copies the values as they were logged', async () => {
    const panel = await openShop('requests');
    await panel.press(GRID, 'ArrowDown', 'ArrowRight', 'Ctrl+c', 'Shift+ArrowDown', 'Ctrl+c');
    expect(panel.all('@requests tr').filter((row) => row.ariaSelected === 'true')).toHaveLength(2);
    const [cell, rows] = panel.asked('copy').map(({ text }) => text);
    expect(cell).toBe('200');
    expect(rows.split('\n')).toEqual([
      'timestamp\tstatus\ttime_taken\tmethod\tresource\tclient',
      '2024-03-01T10:00:00Z\t200\t10\tGET\t/\t192.0.2.1',
      '2024-03-01T10:01:00Z\t200\t10\tGET\t/\t192.0.2.1',
    ]);
  });

  test('a long list holds only the rows in view, and End does not fetch the middle', async () => {
    const requests = Array.from({ length: 1000 }, (_, index) => `::1 GET /${index} 200 0 1`);
    const panel = await openLogs({ 'a.log': buildLog(...requests) }, 'requests');
    await panel.press(GRID, 'End', 'Enter');
    expect(panel.rows('requests')).toHaveLength(19);
    expect(panel.rows('requests').at(-1)).toContain('/999');
    expect(panel.asked('requests').map(({ page }) => page.offset)).toEqual([0, 800]);
    expect(panel.asked('reveal')).toMatchObject([{ place: { line: 1002 } }]);
  });

  test('the details explain a request, show its neighbours whatever the filter, and close with Escape', async () => {
    const panel = await openShop('requests', { filter: { conditions: [equals('status', 500)] } });
    await panel.click('#cell-0-0');
    expect(panel.text('@details h2')).toBe('POST /pay');
    expect(panel.text('@details .fields')).toContain('500.19');
    await panel.click('@details [role=tab]', 'Neighbours');
    expect(panel.rows('details').map((row) => row[1])).toEqual([
      ...['200', '200', '200', '200', '200'],
      ...['500.19', '500.19', '500.19', '404', '404', '404'],
    ]);
    await panel.press('@details', 'Escape');
    expect(panel.parts).toEqual(['requests']);
  });

  test('a narrow table puts the resource before the method, and the cursor and copied rows stay the same', async () => {
    const panel = await openShop('requests');
    await panel.click('#cell-0-4');
    const { width } = SIZE;
    onTestFinished(() => void (SIZE.width = width));
    SIZE.width = 445;
    await panel.press('@details', 'Escape');
    expect(panel.rows('requests')[0].slice(3, 5)).toEqual(['/', 'GET']);
    await panel.press(GRID, 'Ctrl+c', 'Ctrl+Shift+c');
    expect(panel.asked('copy').map(({ text }) => text)).toEqual(['/', expect.stringContaining('\tGET\t/\t')]);
  });

  test('the second click of a double click does not act on what the first one has put there', async () => {
    const panel = await openShop('sessions');
    await panel.click('@sessions tbody tr', '192.0.2.3', { detail: 1 });
    await panel.click('@session-requests button', 'Exclude resource', { detail: 2 });
    expect(panel.chips).toEqual([]);
    await panel.click('@session-requests button', 'Exclude resource', { detail: 1 });
    expect(panel.chips).toEqual(['resource ≠ /']);
  });

  test("the details show the time in the panel's zone, not the server's, and follow the Local time box", async () => {
    const panel = await openShop('requests');
    panel.setZone('Asia/Kolkata');
    await panel.click('#cell-0-0');
    const times = () => panel.texts('.fields tr:first-child p');
    const [utc, local] = ['2024-03-01 10:00:00 UTC', '2024-03-01 15:30:00 local time (UTC+05:30)'];
    expect(times()).toEqual([utc, local]);
    await panel.tick('Local time');
    expect(times()).toEqual([local, utc]);
  });

  test('a filter that matches nothing says so', async () => {
    const panel = await openShop('requests', { filter: { conditions: [equals('status', 418)] } });
    expect(panel.text('@requests .empty')).toBe('No request matches the filter.');
  });
});
