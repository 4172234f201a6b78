import { describe, expect, test } from 'vitest';
import { equals } from '../../../common/protocol/filter';
import { log } from '../../support/workspace';
import { openLogs, openSamples, openShop } from './panel';
import { buildLog, repeat } from './shop';

const only = (field: string, value: string) => ({ filter: { conditions: [equals(field, value)] } });

describe('Overview', () => {
  test('a finding says why and what to do next, and leads to the requests that it counted', async () => {
    const panel = await openSamples('overview');
    expect(panel.text('@findings')).not.toContain('look healthy');
    const card = panel.find('.finding', 'Error burst');
    expect(card.textContent).toContain('2024-03-02 14:10 to 14:30');
    expect([...card.querySelectorAll('.finding-notes .muted')].map((one) => one.textContent)).toEqual(['Why', 'Next']);

    await panel.click('@findings button', 'Add to notebook');
    expect(panel.asked('addToNotebook')).toMatchObject([{ title: 'Error burst', content: { name: 'errors' } }]);

    await panel.click('.finding', 'Error burst');
    expect(panel.chips).toEqual([
      '2024-03-02 14:10 to 14:30',
      'site = Shop',
      'resource = /api/checkout',
      'server faults',
    ]);
    expect(panel.text('@requests h2')).toBe('90 entries');
  });

  test('the totals are asked for before the slower findings, and each tile leads to its view', async () => {
    const panel = await openShop('overview');
    const methods = panel.calls.map(({ method }) => method);
    expect(methods.indexOf('totals')).toBeLessThan(methods.indexOf('findings'));
    expect(panel.texts('.tile-value')).toEqual(['40', '15%', '20 ms', '900 ms', '3', '–']);
    expect(panel.find('.tile', 'Sent').textContent).toContain('not logged');
    await panel.click('.tile', 'Error rate');
    expect(panel.text('[role=tab][aria-selected=true]')).toBe('Errors');
  });

  test('a folder without logs offers the samples', async () => {
    const panel = await openLogs({ 'notes.txt': 'No log' }, 'overview');
    expect(panel.text('.welcome h2')).toBe('No logs found');
    expect(panel.parts).toEqual([]);
    await panel.click('vscode-button', 'Open Samples');
    expect(panel.asked('runCommand')).toEqual([{ command: 'openSamples' }]);
  });
});

describe('Errors', () => {
  test('server faults come first, and probes are counted but only fetched once they are unfolded', async () => {
    const panel = await openShop('errors');
    expect(panel.text('@errors h2')).toBe('6 errors in 40 requests');
    expect(panel.parts).toEqual(['traffic', 'errors', 'errors-server', 'errors-missing', 'errors-probe']);
    expect(panel.text('@errors-probe')).toContain("Scanners' probes: 1");
    expect(JSON.stringify(panel.asked('errors'))).not.toContain('probe');
    await panel.click('@errors-probe .fold');
    expect(panel.rows('errors-probe').map((row) => row.slice(0, 3))).toEqual([['404', '/.env', '1']]);
  });

  test('a row leads to as many requests as it counts', async () => {
    const panel = await openShop('errors');
    expect(panel.rows('errors-server')[0].slice(0, 3)).toEqual(['500.19', '/pay', '3']);
    await panel.click('@errors-server tbody tr');
    expect(panel.chips).toEqual(['server faults', 'status = 500', 'substatus = 19', 'resource = /pay']);
    expect(panel.text('@requests h2')).toBe('3 entries');
  });

  test('it says when there is no server fault, and when there is no error', async () => {
    const panel = await openShop('errors', only('status', '404'));
    expect(panel.text('@errors .empty')).toBe('None of them is a server fault.');
    await panel.show({ view: 'errors', ...only('status', '200') });
    expect(panel.text('@errors .empty')).toBe('No errors.');
    expect(panel.parts).toEqual(['traffic', 'errors']);
  });
});

describe('Slowest', () => {
  test('grouping by route folds ids, and a row opens the details of that route', async () => {
    const panel = await openShop('slowest');
    expect(panel.rows('slowest')[0].slice(0, 3)).toEqual(['/search', '16', '500 ms']);
    await panel.enter('vscode-dropdown[aria-label="Group by"]', 'route');
    await panel.click('@slowest tbody tr', '/orders/{id}');
    expect(panel.chips).toEqual(['route = /orders/{id}']);
    expect(panel.rows('slowest-requests')).toHaveLength(2);
    await panel.click('@resource .link', 'All resources');
    expect([panel.state.here.view, panel.chips]).toEqual(['slowest', []]);
  });

  test('resources that were never found are counted and offered, and do not raise the minimum count', async () => {
    const probes = Array.from({ length: 30 }, (_, index) => `::1 GET /probe-${index} 404 0 5000`);
    const others = [
      '/moved 301 0 9',
      '/moved 404 0 9',
      '/rare 200 0 70',
      '/flaky 404 0 6',
      '/flaky 500 0 6',
      '/private 403 0 1',
    ];
    const panel = await openLogs(
      { 'a.log': buildLog(...probes, ...others.map((rest) => `::1 GET ${rest}`)) },
      'slowest',
    );
    for (const part of ['slowest', 'costliest'])
      expect(panel.rows(part).map(([resource]) => resource)).toEqual(['/rare', '/flaky', '/private']);
    expect(panel.texts('@slowest .notice')).toEqual([
      '31 resources that were never found (404) are left out. Rank them too',
    ]);
    await panel.enter('vscode-dropdown[aria-label="Rank by"]', 'p95');
    expect(panel.rows('slowest')).toHaveLength(3);
    await panel.click('@slowest .link', 'Rank them too');
    expect(panel.rows('slowest')).toHaveLength(25);
  });

  test('they are ranked if the filter leaves nothing else', async () => {
    const panel = await openShop('slowest', only('status', '404'));
    expect(panel.rows('slowest').map(([resource]) => resource)).toEqual(['/.env', '/gone']);
    expect(panel.all('.notice')).toEqual([]);
  });

  test('one-off requests that would fill the list are left out, and one click brings them back', async () => {
    const oneOffs = Array.from({ length: 25 }, (_, index) => `::1 GET /once-${index} 200 0 5000`);
    const panel = await openLogs({ 'a.log': buildLog(...oneOffs, ...repeat(5, '::1 GET /often 200 0 70')) }, 'slowest');
    expect(panel.rows('slowest').map(([resource]) => resource)).toEqual(['/often']);
    expect(panel.text('@slowest .notice')).toContain('fewer than 5 requests are left out');
    await panel.click('@slowest .link', 'Show them');
    expect(panel.rows('slowest')).toHaveLength(25);
  });
});

describe('Latency', () => {
  test('a bucket leads to its requests, slowest first, and a range of buckets zooms', async () => {
    const panel = await openShop('latency');
    await panel.enter('vscode-dropdown[aria-label=Bucket]', '5m');
    expect(panel.chartText('latency')).toEqual(expect.arrayContaining(['p95', '10:00', '10:05', '10:40']));
    await panel.press('@latency canvas', 'Home', 'ArrowRight', 'Shift+ArrowRight', 'Enter');
    expect([panel.state.here.view, panel.chips]).toEqual(['latency', ['2024-03-01 10:05 to 10:15']]);
    // The bucket size was chosen for the old period.
    expect(panel.state.here.options.bucket).toBe('auto');

    await panel.press('@latency canvas', 'End', 'Enter');
    expect(panel.chips).toEqual(['2024-03-01 10:14:50 to 10:15']);
    expect(panel.asked('requests')[0].page.sort).toEqual({ column: 'time_taken', descending: true });
  });

  test('a box in the heat map leads to as many requests as its readout counts', async () => {
    const panel = await openShop('latency');
    await panel.press('@heat-map canvas', 'Home', 'Shift+End');
    expect(panel.text('.readout')).toMatch(/^2024-03-01 10:00 to 10:40, .*: 3 requests$/);
    await panel.press('@heat-map canvas', 'Enter');
    expect(panel.text('@requests h2')).toBe('3 entries');
  });

  test('without time-taken there is only the number of requests', async () => {
    const content = log('date time cs-uri-stem sc-status', '2024-03-01 10:00:00 / 200');
    const panel = await openLogs({ 'a.log': content }, 'latency');
    expect(panel.parts).toEqual(['latency']);
    expect(panel.chartText('latency')).not.toContain('p95');
  });
});

describe('Sessions', () => {
  test('a session lists its requests and opens the log at its first line', async () => {
    const panel = await openShop('sessions');
    expect(panel.text('@sessions h2')).toBe('3 sessions of 3 clients');
    await panel.click('@sessions tbody tr', '192.0.2.3');
    expect(panel.rows('session-requests')).toHaveLength(6);
    expect(panel.asked('reveal')).toMatchObject([
      { place: { line: 37 }, highlight: { conditions: [equals('client', '192.0.2.3')] } },
    ]);
  });

  test("a line from the editor selects its client's session, or says that it has none", async () => {
    const panel = await openShop('sessions', { sessionAt: { client: '192.0.2.2', timestamp: '2024-03-01T10:25:00Z' } });
    expect(panel.text('@session h2')).toBe('Session of 192.0.2.2');
    await panel.show({ view: 'sessions', sessionAt: { client: '192.0.2.2', timestamp: '2024-03-01T09:00:00Z' } });
    expect(panel.text('@session-lookup')).toContain('not part of any session');
  });
});

describe('Compare', () => {
  test('it starts with two halves, and a row leads to the requests of the second', async () => {
    const panel = await openShop('compare');
    expect(panel.text('@before-and-after h2')).toBe(
      'After (2024-03-01 10:20 to 10:40) against before (2024-03-01 10:00 to 10:20)',
    );
    expect(panel.rows('slower').map((row) => row.slice(0, 4))).toEqual([['/search', '×9.0', '100 ms', '900 ms']]);
    expect(panel.text('@new-errors h2')).toBe('2 new kinds of error');
    await panel.enter('[data-focus="after to"]', '2024-02-30');
    expect(panel.text('@period-fields .complaint')).toContain('"2024-02-30" is not a time');
    await panel.click('@slower tbody tr');
    expect(panel.chips).toEqual(['2024-03-01 10:20 to 10:40', 'resource = /search']);
  });
});

test('Traffic ranks only what is logged, and a row keeps the conditions of its ranking', async () => {
  const panel = await openShop('traffic');
  expect(panel.parts).toEqual(['traffic', 'pages', 'countries']);
  expect(panel.rows('pages').map(([page]) => page)).not.toContain('/pay');
  await panel.click('@pages tbody tr', '/search');
  expect(panel.chips).toEqual(['no static files', 'error = false', 'no monitors', 'resource = /search']);
});

test('Locations opens on the telemetry, which knows cities', async () => {
  const panel = await openSamples('locations');
  const [country, city] = panel.rows('locations')[0];
  expect([country, city]).toEqual(['United Kingdom', 'London']);
  expect(panel.asked('locations')).toMatchObject([{ filter: { source: 'telemetry' }, by: 'city' }]);
  await panel.click('@locations tbody tr');
  expect(panel.chips).toEqual(['country = United Kingdom', 'city = London']);
  expect(panel.asked('requests')[0].filter.source).toBe('telemetry');
});

test("SQL shows a result as a table whose rows open their lines, or as a chart, and shows a query's error", async () => {
  const sql = "SELECT cs_uri_stem, line, file, NULL AS nothing FROM requests WHERE cs_uri_stem = '/.env'";
  const panel = await openShop('query', { sql });
  expect(panel.rows('result')).toEqual([['/.env', '36', 'shop.log', 'NULL']]);
  await panel.click('@result tbody tr');
  expect(panel.asked('reveal')).toMatchObject([{ place: { line: 36 } }]);
  await panel.click('.segment', 'Bar');
  expect(panel.chartText('result')).toEqual(expect.arrayContaining(['/.env', 'line', 'cs_uri_stem']));
  await panel.show({ view: 'query', sql: 'SELECT no_such_column FROM requests' });
  expect(panel.text('@result .failure')).toContain('no_such_column');
});

test('Files lists a malformed line, which opens in the log', async () => {
  const panel = await openLogs({ 'a.log': buildLog('::1 GET / 200 0 1', '::1 GET /cut') }, 'files');
  expect(panel.texts('.coverage > span')).toEqual([
    'logs',
    'Show the whole workspace',
    '1 file',
    '1 entry',
    '1 malformed line',
    'times in UTC',
  ]);
  expect(panel.rows('problems')[0].slice(0, 2)).toEqual(['a.log:4', 'Malformed']);
  await panel.click('@problems tbody tr');
  expect(panel.asked('reveal')).toMatchObject([{ place: { line: 4 } }]);
});

test('markup and control characters in a log stay text in every view, and in the saved page', async () => {
  const hostile = '/<img/src=x/onerror=alert(1)>\u202e';
  const panel = await openLogs({ 'a.log': buildLog(...repeat(2, `<b>x</b> GET ${hostile} 500 0 9`)) }, 'overview');
  const check = () => {
    expect(panel.text('main')).toContain('/<img/src=x/onerror=alert(1)>\\u202e');
    expect(panel.text('body')).not.toContain('\u202e');
    expect(panel.all('img, b')).toEqual([]);
  };
  check();
  for (const [tab, row] of [['Errors'], ['Sessions', '@sessions tbody tr'], ['Requests', '#cell-0-0'], ['Slowest']]) {
    await panel.openTab(tab);
    if (row) await panel.click(row);
    check();
  }
  await panel.click('footer button', 'Save this view as HTML');
  const page = Buffer.from(panel.asked('saveFile')[0].base64, 'base64').toString();
  expect(page).toContain('>/&lt;img/src=x/onerror=alert(1)&gt;\\u202e<');
  expect(page).not.toContain('<script');
});
