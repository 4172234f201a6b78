import { appendFileSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import type { ViewName } from '../../../common/protocol/panel';
import { plainTime } from '../../../common/time';
import { workspace } from '../../support/workspace';
import { openPaths } from './panel';
import { buildLog } from './shop';

const GRID = '[role=grid]';
const request = (index: number, ms = 10 * index) => `192.0.2.1 GET /${index} 200 0 ${ms}`;

/** Opens a log whose request of each minute is for `/0`, `/1` and so on, each slower than the one before. */
async function openGrowing(view: ViewName, count: number) {
  const { folder, at } = workspace({
    'a.log': buildLog(...Array.from({ length: count }, (_, index) => request(index))),
  });
  const panel = await openPaths([folder], view);
  const refresh = () => panel.click('footer button', 'Read new log lines');
  const grow = (lines: number, ms?: number) => {
    for (const end = count + lines; count < end; count++)
      appendFileSync(at('a.log'), `${plainTime(Date.UTC(2024, 2, 1, 10, count))} ${request(count, ms)}\n`);
    return refresh();
  };
  const listed = () => panel.rows('requests').map((row) => row[4]);
  const selected = () =>
    panel.all('@requests tr').flatMap((row) => (row.ariaSelected === 'true' ? row.children[5].textContent : []));
  const copied = async () => {
    await panel.press(GRID, 'Ctrl+c');
    return panel.asked('copy').at(-1).text.match(/\/\d+/g);
  };
  return { panel, at, refresh, grow, listed, selected, copied, news: () => panel.text('.grid-overlay') };
}

describe('the table of requests, while the logs grow', () => {
  test('selected rows stay in view and are the ones copied, and the new entries are counted', async () => {
    const { panel, grow, listed, selected, copied, news } = await openGrowing('requests', 100);
    await panel.click('@requests .sort', 'Time');
    await panel.press(GRID, 'ArrowDown', 'ArrowDown', 'Shift+ArrowDown');
    const before = listed();
    await grow(60);
    expect([listed(), selected(), news()]).toEqual([before, ['/98', '/97'], '60 new']);
    // This many push the rows out of the block that is fetched first.
    await grow(400);
    expect([listed(), await copied(), news()]).toEqual([before, ['/98', '/97'], '460 new']);

    await panel.click('.grid-overlay button');
    expect([listed()[0], news()]).toEqual(['/559', '']);
    await grow(1);
    expect([listed()[0], await copied(), news()]).toEqual(['/560', ['/98', '/97'], '']);
  });

  test('oldest first, it follows only at its end', async () => {
    const { panel, grow, listed, news } = await openGrowing('requests', 100);
    await grow(5);
    expect([listed()[0], news()]).toEqual(['/0', '5 new']);
    await panel.press(GRID, 'End');
    expect(news()).toBe('');
    await grow(200);
    expect([listed().at(-1), news()]).toEqual(['/304', '']);
  });

  test('open details hold the list, and are not drawn again', async () => {
    const { panel, grow, listed, selected, news } = await openGrowing('requests', 100);
    await panel.click('@requests .sort', 'Time');
    await panel.click('#cell-0-0');
    const fields = panel.find('.fields');
    await grow(3);
    expect([listed()[0], selected(), news()]).toEqual(['/99', ['/99'], '3 new']);
    expect(panel.find('.fields')).toBe(fields);
  });

  test('in another order, a row that arrives between two selected ones is not selected', async () => {
    const { panel, grow, listed, selected, copied, news } = await openGrowing('requests', 100);
    await panel.click('@requests .sort', 'Took');
    await panel.press(GRID, 'ArrowDown', 'Shift+ArrowDown');
    await grow(1, 985);
    expect([listed().slice(0, 3), selected()]).toEqual([
      ['/99', '/100', '/98'],
      ['/99', '/98'],
    ]);
    await grow(300);
    expect([listed()[0], await copied(), news()]).toEqual(['/99', ['/99', '/98'], '301 new']);
    await panel.click('.grid-overlay button');
    expect([listed()[0], news()]).toEqual(['/400', '']);
  });

  test('the place is found again after a visit to another tab', async () => {
    const { panel, grow, selected } = await openGrowing('requests', 100);
    await panel.click('@requests .sort', 'Time');
    await panel.press(GRID, 'ArrowDown', 'Shift+ArrowDown');
    await panel.openTab('Files');
    await grow(30);
    await panel.openTab('Requests');
    expect(selected()).toEqual(['/99', '/98']);
  });

  test('rows that are gone take their selection with them', async () => {
    const { panel, at, refresh, selected } = await openGrowing('requests', 100);
    await panel.press(GRID, 'ArrowDown', 'Shift+ArrowDown');
    writeFileSync(at('a.log'), buildLog(request(7), request(8), request(9)));
    await refresh();
    expect([panel.text('@requests h2'), selected()]).toEqual(['3 entries', []]);
  });
});

test('an open session grows with its row', async () => {
  const { panel, grow } = await openGrowing('sessions', 20);
  await panel.click('@sessions tbody tr');
  await grow(16);
  expect(panel.rows('sessions')[0][4]).toBe('36');
  expect(panel.text('@session-requests h2')).toBe('36 entries');
  await panel.click('@session vscode-button', 'Open as log');
  expect(panel.asked('openAsLog')[0].filter.to).toBe('2024-03-01T10:35:00.001Z');
});

test('the focus stays on its row when a ranking changes', async () => {
  const { panel, grow } = await openGrowing('slowest', 3);
  panel.find('@slowest tbody tr', '/2').focus();
  await grow(2);
  expect(panel.rows('slowest')[0][0]).toBe('/4');
  expect(panel.find('@slowest table').ownerDocument.activeElement?.textContent).toMatch(/^\/2/);
});

test('Compare keeps half-typed text, and its second period grows until its end is typed', async () => {
  const { panel, grow } = await openGrowing('compare', 40);
  const field = () => panel.find('[data-focus="before from"]') as HTMLInputElement;
  field().value = '2024-03-0';
  await grow(5);
  expect(field().value).toBe('2024-03-0');
  expect(panel.text('@before-and-after h2')).toContain('After (2024-03-01 10:20 to 10:45)');
  await panel.enter('[data-focus="after to"]', '2024-03-01 10:30');
  await grow(5);
  expect(panel.text('@before-and-after h2')).toContain('After (2024-03-01 10:20 to 10:30)');
});
