import { describe, expect, test } from 'vitest';
import { equals } from '../../../common/protocol/filter';
import { openShop } from './panel';

describe('a command', () => {
  test("drops a drill-down, keeps the user's own filter, and can be undone with Back", async () => {
    const panel = await openShop('slowest', { filter: { from: '2024-03-01T10:05:00.000Z', conditions: [] } });
    await panel.search('method=GET');
    await panel.click('@slowest tbody tr', '/search');
    expect(panel.chips).toEqual(['from 2024-03-01 10:05', 'method = GET', 'resource = /search']);
    await panel.load();
    await panel.show({ view: 'slowest' });
    expect(panel.chips).toEqual(['from 2024-03-01 10:05', 'method = GET']);
    expect(panel.rows('slowest').length).toBeGreaterThan(1);
    await panel.click('.history button', 'Back');
    expect([panel.state.here.view, panel.chips.at(-1)]).toEqual(['resource', 'resource = /search']);
    await panel.show({ view: 'sessions' });
    expect(panel.rows('sessions')).toHaveLength(3);
  });

  test('keeps what the user added or removed during a drill-down', async () => {
    const panel = await openShop('errors');
    await panel.search('method=POST status=500 status=404');
    await panel.click('@errors-server tbody tr');
    await panel.click('.chip button', 'method = POST');
    await panel.search('client=192.0.2.2');
    await panel.show({ view: 'errors' });
    expect(panel.chips).toEqual(['status = 500', 'status = 404', 'client = 192.0.2.2']);
  });

  test('brings back nothing after Clear', async () => {
    const panel = await openShop('errors');
    await panel.search('status=500 status=404');
    await panel.click('@errors-server tbody tr');
    await panel.click('.chips .link', 'Clear');
    await panel.show({ view: 'errors' });
    expect(panel.chips).toEqual([]);
  });

  test('drops the period of a drill-down', async () => {
    const panel = await openShop('requests');
    await panel.click('#cell-0-0');
    await panel.click('@details [role=tab]', 'Neighbours');
    await panel.click('@details .link', 'Show a minute either side');
    expect(panel.chips).toHaveLength(1);
    await panel.show({ view: 'overview' });
    expect(panel.chips).toEqual([]);
  });

  test('treats Show This Session and Show This Resource as drill-downs', async () => {
    const panel = await openShop('overview', { filter: { conditions: [equals('method', 'GET')] } });
    await panel.show({ view: 'sessions', sessionAt: { client: '192.0.2.2', timestamp: '2024-03-01T10:21:00Z' } });
    expect(panel.rows('sessions')).toHaveLength(1);
    await panel.show({ view: 'sessions' });
    expect([panel.chips, panel.rows('sessions').length, panel.parts]).toEqual([['method = GET'], 3, ['sessions']]);
    await panel.show({ view: 'resource', filter: { conditions: [equals('resource', '/pay')] } });
    await panel.show({ view: 'slowest' });
    expect(panel.chips).toEqual(['method = GET']);
  });
});

test('the footer leads from a site back to the workspace', async () => {
  const panel = await openShop('errors');
  panel.beforeAnswer = () => Promise.reject(new Error('This test has no workspace.'));
  await panel.click('footer .link', 'Show the whole workspace');
  expect(panel.calls.at(-1)).toMatchObject({ method: 'load', target: { kind: 'workspace' } });
  expect(panel.state.here.view).toBe('errors');
});

describe("a query's result", () => {
  test('names what it read, and says that the filter does not apply', async () => {
    const panel = await openShop('errors');
    await panel.show({ view: 'query', sql: 'SELECT count(*) FROM requests' });
    expect(panel.text('.query-input')).toBe('Read from shop: 1 file, 40 entries.');
    await panel.show({ view: 'errors', filter: { conditions: [equals('status', 500)] } });
    await panel.openTab('SQL');
    expect(panel.text('.query-input')).toContain('The filter of the other tabs does not apply');
  });

  test('stays a chart while its columns stay, and otherwise becomes a table', async () => {
    const counts = 'SELECT c_ip, count(*) AS n FROM requests GROUP BY 1';
    const panel = await openShop('query', { sql: counts });
    await panel.click('.segment', 'Bar');
    await panel.show({ view: 'query', sql: `${counts} ORDER BY n` });
    expect(panel.all('@result canvas')).toHaveLength(1);
    await panel.show({ view: 'query', sql: 'SELECT file, line FROM requests' });
    expect([panel.text('.segment[aria-pressed=true]'), panel.rows('result').length]).toEqual(['Table', 40]);
    await panel.click('.segment', 'Line');
    expect(panel.all('@result canvas')).toHaveLength(1);
  });
});
