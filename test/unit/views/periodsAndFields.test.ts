import { describe, expect, test } from 'vitest';
import { plainTime } from '../../../common/time';
import { log } from '../../support/workspace';
import { openLogs } from './panel';

const START = Date.UTC(2024, 2, 1, 10);
const FIELDS = 'date time cs-uri-stem cs-uri-query sc-status time-taken';
/** One request in each minute from 10:00 to 11:59. */
const LINES = Array.from(
  { length: 120 },
  (_, minute) => `${plainTime(START + minute * 60_000)} /page DeviceId=d${minute % 2} 200 2000`,
);
const LOGS = { 'a.log': log(FIELDS, ...LINES) };

describe('a relative period', () => {
  test('counts back from now, and moves along with each load while the selection stays', async () => {
    const panel = await openLogs(LOGS, 'requests');
    panel.setNow('2024-03-01T12:00:20Z');
    await panel.search('since=30m');
    expect([panel.chips, panel.text('@requests h2')]).toEqual([['last 30 minutes'], '30 entries']);
    await panel.click('#cell-15-0');
    const { entry } = panel.state.here.options;

    panel.setNow('2024-03-01T12:10:20Z');
    await panel.click('button', 'Read new log lines');
    expect([panel.chips, panel.text('@requests h2')]).toEqual([['last 30 minutes'], '20 entries']);
    expect(panel.all('@requests tr').find((row) => row.ariaSelected === 'true')?.textContent).toContain('11:45:00');
    expect(panel.state.here.options.entry).toEqual(entry);

    await panel.click('footer button', 'Report');
    await panel.click('.menu button', 'Save masked report');
    expect(panel.asked('saveReport')).toEqual([
      { filter: { conditions: [], from: '2024-03-01T11:40:00.000Z' }, timeZone: 'UTC', untilNow: true, mask: true },
    ]);
  });

  test('is offered by the dialog, can be typed in several ways, and ends with a fixed period', async () => {
    const panel = await openLogs(LOGS, 'requests');
    panel.setNow('2024-03-02T11:00:00Z');
    await panel.click('button', 'Period');
    await panel.click('dialog button', 'Last 24 hours');
    expect([panel.chips, panel.text('@requests h2')]).toEqual([['last 24 hours'], '60 entries']);
    for (const [text, chip] of [
      ['last 7 days', 'last 7 days'],
      ['timestamp>-2h', 'last 2 hours'],
      ['since=2024-03-01T11:30', 'from 2024-03-01 11:30'],
    ]) {
      await panel.search(text);
      expect(panel.chips).toEqual([chip]);
    }
    await panel.search('since=soon');
    expect(panel.text('.search .complaint')).toContain('"soon" is not a time');
  });
});

test('the setting shows and takes times in a zone, and names it', async () => {
  const panel = await openLogs(LOGS, 'requests');
  await panel.configure({ timeZone: 'America/New_York' });
  expect(panel.text('.coverage')).toContain('times in America/New_York');
  expect(panel.text('@requests thead')).toContain('Time (America/New_York)');
  await panel.search('timestamp>=2024-03-01T06:30');
  expect(panel.chips).toEqual(['timestamp ≥ 2024-03-01 06:30:00 America/New_York']);
  expect([panel.text('@requests h2'), panel.text('#cell-0-0')]).toEqual(['30 entries', '2024-03-01 06:30:00']);
  await panel.openTab('Overview');
  expect(panel.asked('findings').at(-1).timeZone).toBe('America/New_York');
  expect(panel.chartText('traffic')).toContain('America/New_York');

  await panel.configure({ timeZone: 'Mars' });
  expect(panel.text('.messages')).toContain('"Mars" is not a time zone');
  expect(panel.text('.coverage')).toContain('times in UTC');
});

test('a stray date is counted above the chart, and the count leads to its line', async () => {
  const panel = await openLogs({ 'a.log': log(FIELDS, '1970-01-01 00:00:00 /stray - 200 5', ...LINES) }, 'latency');
  expect(panel.chartText('in-flight')).toEqual(expect.arrayContaining(['Busiest 1 s', 'Mean', '11:00']));
  expect(panel.text('@heat-map .notice')).toBe(
    '1 request is dated 1970-01-01, long before the rest of the logs, and left off the time axis. Show it',
  );
  await panel.click('@heat-map button', 'Show it');
  expect(panel.rows('requests')).toEqual([expect.arrayContaining(['/stray'])]);
});

test("Compare says whether it got worse, and folds scanners' probes away", async () => {
  const probe = '2024-03-01 11:50:00 /wp-login.php - 404 1';
  const faults = Array(40).fill('2024-03-01 11:55:00 /page - 500 1');
  const panel = await openLogs({ 'a.log': log(FIELDS, ...LINES, probe, ...faults) }, 'compare');
  expect(panel.text('@change p')).toBe('It got worse: server faults rose from 0% to 40% of requests.');
  expect(panel.text('@new-errors h2')).toBe('1 new kind of error');
  expect(panel.text('#view')).not.toContain('/wp-login.php');
  await panel.click('button', '1 new kind of harmless error');
  expect(panel.rows('new-errors-harmless')).toEqual([expect.arrayContaining(['/wp-login.php'])]);
});

test('a query parameter becomes a column and a ranking', async () => {
  const panel = await openLogs(LOGS, 'requests');
  await panel.click('#cell-1-0');
  await panel.click('@details button', 'Show DeviceId as a column');
  expect(panel.text('@requests thead')).toContain('query.DeviceId');
  expect(panel.rows('requests')[1]).toContain('d1');
  await panel.openTab('Traffic');
  await panel.enter('@pair .field', 'DeviceId');
  expect(panel.rows('pair')).toEqual([
    ['d0', '60'],
    ['d1', '60'],
  ]);
  await panel.click('@pair tbody tr', 'd1');
  expect(panel.chips).toEqual(['query.DeviceId = d1']);
});

test('a subnet can be searched for, and TLS codes are named in the details and ranked by name', async () => {
  const lines = ['203.0.113.5 400', '203.0.113.9 40', '198.51.100.1 400'].map(
    (line) => `2024-03-01 10:00:00 / ${line}`,
  );
  const panel = await openLogs({ 'a.log': log('date time cs-uri-stem c-ip crypt-protocol', ...lines) }, 'requests');
  await panel.search('client=203.0.113.0/24');
  expect(panel.text('@requests h2')).toBe('2 entries');
  await panel.click('#cell-0-0');
  expect(panel.text('.fields')).toContain('TLS 1.2');
  await panel.openTab('Traffic');
  await panel.click('@tls tbody tr', 'TLS 1.0');
  expect(panel.rows('requests')).toEqual([expect.arrayContaining(['203.0.113.9'])]);
});

test('the details give each size once', async () => {
  const panel = await openLogs(
    { 'a.log': log('date time cs-uri-stem sc-bytes cs-bytes', '2024-03-01 10:00:00 / 975 1767') },
    'requests',
  );
  await panel.click('#cell-0-0');
  expect(panel.text('.fields')).toMatch(/Sent\s*975 B\s*Received\s*1\.7 KB \(1,767 bytes\)/);
});

test('Files names the files that are not logs, folded away', async () => {
  const panel = await openLogs({ ...LOGS, 'notes.txt': 'Call the vendor.\n' }, 'files');
  await panel.click('@passed-over button', '1 other file is not a log');
  expect(panel.text('@passed-over tbody')).toContain('notes.txt');
});
