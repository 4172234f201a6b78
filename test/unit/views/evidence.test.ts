import { describe, expect, test } from 'vitest';
import { parseFilter } from '../../../common/filterSyntax';
import { tookBetween } from '../../../common/rowFilter';
import { HTTPERR_LOG } from '../../support/meaningLogs';
import { log } from '../../support/workspace';
import { type Panel, openLogs, openShop } from './panel';
import { buildLog, repeat } from './shop';

const where = (text: string) => ({ filter: { conditions: text ? parseFilter(text) : [] } });
const hasTick = (panel: Panel, part: string) => panel.all(`@${part} .icon-check`).length > 0;
const at = (time: string) => `2024-03-01T${time}:00.000Z`;

describe('an all-clear needs evidence', () => {
  test('the Overview gives one only for enough requests that were free to fail', async () => {
    const content = buildLog(
      ...repeat(60, '192.0.2.1 GET / 200 0 10'),
      ...repeat(2, '192.0.2.2 PUT / 405 0 10'),
      ...repeat(5, '192.0.2.3 GET /about 200 0 10'),
      ...repeat(9, '192.0.2.4 GET /favicon.ico 404 0 1'),
    );
    const panel = await openLogs({ 'a.log': content }, 'overview');
    for (const [filter, text, isHealthy] of [
      ['', /^These requests look healthy.* This leaves out scanners' probes/, true],
      ['client=192.0.2.1', /slowness stands out\.$/, true],
      ['client=nobody', /^There are no requests, so there is nothing to judge/, false],
      ['status=405', /selects requests by their status or time taken/, false],
      ['sc-status=200', /selects requests by their status or time taken/, false],
      ['method=PUT', /but 2 of 2 requests failed \(100%\)/, false],
      ['resource=/about', /^5 requests are too few to judge/, false],
      ['client=192.0.2.4', /^There are only scanners' probes/, false],
    ] as const) {
      await panel.show({ view: 'overview', ...where(filter) });
      expect([panel.text('@findings .empty'), hasTick(panel, 'findings')], filter).toEqual([
        expect.stringMatching(text),
        isHealthy,
      ]);
    }
  });

  test('what is not logged is not judged', async () => {
    const content = log('date time cs-uri-stem', ...repeat(30, '2024-03-01 10:00:00 /'));
    const panel = await openLogs({ 'a.log': content }, 'overview');
    expect(panel.text('@findings')).toContain('the status is not logged');
    await panel.openTab('Errors');
    expect(panel.text('@errors .empty')).toBe('The status is not logged, so there is nothing to judge.');
  });

  test('Errors gives none without requests', async () => {
    const panel = await openShop('errors', where('client=nobody'));
    expect([panel.text('@errors .empty'), hasTick(panel, 'errors')]).toEqual([
      expect.stringContaining('nothing to judge'),
      false,
    ]);
  });

  test('Compare gives none for an empty period, or without a resource in both', async () => {
    const panel = await openShop('compare');
    await panel.enter('[data-focus="before from"]', '2024-03-01 09:00');
    await panel.enter('[data-focus="before to"]', '2024-03-01 10:00');
    expect(panel.texts(':is(@slower, @new-errors) h2')).toEqual(['Got slower', 'New errors']);
    for (const part of ['slower', 'new-errors'])
      expect(panel.text(`@${part} .section-body`)).toBe(
        'The first period has no requests, so there is nothing to compare.',
      );
    await panel.enter('[data-focus="before to"]', '2024-03-01 10:02');
    expect(panel.text('@slower .section-body')).toMatch(/^No resource has at least 5 requests in both periods/);
    expect(panel.text('@new-errors h2')).toBe('2 new kinds of error');
  });
});

describe("Compare with the filter's period", () => {
  test('a box from the heat map is compared with the time before it, at all durations', async () => {
    const filter = { from: at('10:20'), to: at('10:30'), conditions: tookBetween(500, 1000) };
    const panel = await openShop('compare', { filter });
    expect(panel.text('@before-and-after h2')).toBe(
      'After (2024-03-01 10:20 to 10:30) against before (2024-03-01 10:00 to 10:20)',
    );
    expect(panel.text('@before-and-after .tile:first-child')).toBe('Requests in 10 min10was 20 in 20 min');
    expect(panel.rows('slower').map((row) => row.slice(0, 2))).toEqual([['/search', '×9.0']]);
    await panel.click('@periods .link', 'Apply it');
    expect(panel.text('@slower')).toContain('The first period has no requests that match the filter');
  });

  test('an error is new if the time before had requests, even if none of them matches its status', async () => {
    const panel = await openShop('compare', { filter: { from: at('10:28'), ...where('failure=server').filter } });
    expect(panel.text('@new-errors h2')).toBe('1 new kind of error');
  });

  test('a period with nothing before it is cut in half', async () => {
    const panel = await openShop('compare', { filter: { from: at('10:00'), to: at('10:10'), conditions: [] } });
    expect(panel.text('@before-and-after h2')).toContain('After (2024-03-01 10:04:40 to 10:10)');
  });
});

test("a tile's number is its list's number, and the whole list names its closed connections", async () => {
  const panel = await openLogs({ 'httperr1.log': HTTPERR_LOG }, 'overview');
  const [requests, , , , clients] = panel.texts('.tile-value');
  await panel.click('.tile', 'Requests');
  expect([panel.chips, panel.text('@requests h2')]).toEqual([['no closed connections'], `${requests} entries`]);
  await panel.click('.chip button');
  expect(panel.text('@requests h2')).toMatch(new RegExp(`^${requests} requests and \\d+ closed connection`));
  await panel.openTab('Overview');
  await panel.click('.tile', 'Clients');
  expect(panel.text('@sessions h2')).toContain(`of ${clients} client`);
});
