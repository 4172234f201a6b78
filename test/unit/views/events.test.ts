import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { equals } from '../../../common/protocol/filter';
import { matchSourcePath } from '../../../common/sourcePaths';
import { type Moment, groupMoments } from '../../../webview/charts/markGroups';
import { appDeployed, appServiceEventLog, moduleEvent, pageFailed, startFailed } from '../../generator/serverEvents';
import { failedRequestTrace } from '../../generator/serverFiles';
import { workspace } from '../../support/workspace';
import { openLogs, openPaths, openSamples, openShop } from './panel';

const SOURCE = 'D:\\a\\Shop\\Program.cs';
const THROWN = {
  type: 'System.InvalidOperationException',
  message: 'No <b>database</b> is configured.',
  frames: [
    ...['System.Data.Open()', 'Microsoft.Data.Connect()', 'Dapper.SqlMapper.Query()'],
    'Shop.Db.Open() in D:\\a\\Shop\\Db.cs:line 3',
    `Shop.Program.Main(String[] args) in ${SOURCE}:line 7`,
  ],
};
const ON_APP_SERVICE = { siteId: 1865941644 };
const EVENTS = [
  appDeployed('2024-03-01T09:59:00Z'),
  ...startFailed('2024-03-01T10:00:00Z', THROWN, ON_APP_SERVICE),
  ...startFailed('2024-03-01T10:05:00Z', THROWN, ON_APP_SERVICE),
  ...[1, 2, 3].map((minute) => moduleEvent(`2024-03-01T10:0${minute}:00Z`, 9999, 'information', 'Routine.')),
];
const ONLY_EVENTS = { 'LogFiles/eventlog.xml': appServiceEventLog(EVENTS) };

test('events are grouped with the harmful first, noise is folded, and a generated site id is not shown', async () => {
  const panel = await openLogs(ONLY_EVENTS, 'events');
  expect(panel.texts('.event-head')).toEqual(['Failed start', 'Failed start', 'Crash', 'Deployment']);
  expect(panel.rows('events')[0].slice(1)).toEqual(['2', '2024-03-01 10:00:00', '2024-03-01 10:05:00']);
  await panel.click('.fold', '3 other events');
  expect(panel.texts('.event-head').at(-1)).toBe('IIS AspNetCore Module V2 9999');
  await panel.click('@events tbody tr');
  expect(panel.text('body')).not.toContain('W3SVC1865941644');
});

test('a group opens its latest event and lists the others, and each opens as text', async () => {
  const panel = await openLogs(ONLY_EVENTS, 'events');
  await panel.click('@events tbody tr');
  expect(panel.text('.facts')).toContain('2024-03-01 10:05:00');
  await panel.click('@details [role=tab]', 'All 2 events');
  await panel.click('@details tbody tr', '10:00:00');
  await panel.load();
  expect(panel.text('.facts')).toContain('2024-03-01 10:00:00');
  expect(panel.all('@events tr[aria-current]')).toHaveLength(1);
  await panel.click('@details button', 'Open as text');
  expect(panel.asked('reveal')).toEqual([{ place: { file: expect.stringMatching(/eventlog.xml$/), record: 3 } }]);
});

test("a stack folds library frames, and links only the application's frames that are in the workspace", async () => {
  const panel = await openLogs(ONLY_EVENTS, 'events');
  panel.workspaceSources = [SOURCE];
  await panel.click('@events tbody tr');
  expect(panel.texts('.event-text summary')).toEqual(['3 library frames']);
  expect(panel.texts('.frame.own')).toEqual([
    'at Shop.Db.Open() Db.cs:3',
    'at Shop.Program.Main(String[] args) Program.cs:7',
  ]);
  expect(panel.texts('.frame button')).toEqual(['Program.cs:7']);
  await panel.click('.frame button');
  expect(panel.asked('openSource')).toEqual([{ path: SOURCE, line: 7 }]);
});

test.each([
  ['D:\\a\\1\\s\\shop\\Program.cs', ['/w/src/Shop/Program.cs']],
  ['/build/Program.cs', ['/w/src/Shop/Program.cs', '/w/src/Tool/Program.cs']],
  ['/w/src/Shop/gram.cs', []],
  ['/w/../etc/passwd', []],
])('the source path %s matches the files that end most like it', (logged, expected) => {
  const files = ['/w/src/Shop/Program.cs', '/w/src/Tool/Program.cs', '/w/src/Shop/Db.cs'].map((path) => ({ path }));
  expect(matchSourcePath(logged, files).map(({ path }) => path)).toEqual(expected);
});

test('markup in an event stays text', async () => {
  const event = pageFailed('2024-03-01T10:00:00Z', '/<img src=x>', THROWN);
  const panel = await openLogs({ 'eventlog.xml': appServiceEventLog([event]) }, 'events');
  await panel.click('@events tbody tr', '/<img src=x>');
  expect(panel.text('@details')).toContain('No <b>database</b> is configured.');
  expect(panel.all('main img, main b')).toEqual([]);
});

test('a trace is a waterfall that marks the module that failed, and folds steps that took no time', async () => {
  const instant = Array.from({ length: 15 }, (_, at) => ({ module: `M${at}`, notification: 'BEGIN_REQUEST', ms: 0 }));
  const steps = [
    ...instant,
    { module: 'Auth', notification: 'AUTHENTICATE_REQUEST', ms: 250 },
    { module: 'Handler', notification: 'EXECUTE_REQUEST_HANDLER', ms: 750, errorCode: 2147942402 },
  ];
  const trace = failedRequestTrace({ start: '2024-03-01T10:00:00Z', url: 'http://a.example/x', status: 500, steps });
  const panel = await openLogs({ 'fr000001.xml': trace }, 'events');
  await panel.click('@events tbody tr', 'GET /x');
  const bars = panel.all('.waterfall > .table .timeline > span');
  expect(bars.map(({ className, style }) => [className, style.left, style.width])).toEqual([
    ['stretch request', '0%', '25%'],
    ['stretch failed', '25%', '75%'],
  ]);
  expect(panel.all('.waterfall details tbody tr')).toHaveLength(17);
});

test('without an event log there is no tab, and the command says which files to fetch', async () => {
  const panel = await openShop('errors');
  expect(panel.texts('.tab-bar [role=tab]')).not.toContain('Events');
  await panel.show({ view: 'events' });
  expect(panel.text('@no-events')).toMatch(/wevtutil epl Application.*az webapp log download/);
});

test('with only events, the Overview has findings and no charts, and a finding leads to its events', async () => {
  const panel = await openLogs(ONLY_EVENTS, 'overview');
  expect(panel.texts('.tab-bar [role=tab]')).toEqual(['Overview', 'Events', 'SQL', 'Files']);
  expect(panel.parts).toEqual(['findings', 'top-events', 'reading']);
  expect(panel.all('.icon-check, .welcome')).toEqual([]);
  await panel.click('.finding', 'Failed to start');
  expect(panel.parts).toEqual(['events', 'details']);
  expect(panel.text('.record-summary')).toContain('InvalidOperationException');
  expect(panel.all('@events tr[aria-current]')).toHaveLength(1);
  await panel.show({ view: 'slowest' });
  expect(panel.text('.welcome')).toContain('these files hold only events');
});

test('an event log that grows is read again, and the open event stays', async () => {
  const { folder, at } = workspace(ONLY_EVENTS);
  const panel = await openPaths([folder], 'events');
  await panel.click('@events tbody tr', 'Deployment');
  writeFileSync(at('LogFiles/eventlog.xml'), appServiceEventLog([...EVENTS, appDeployed('2024-03-01T11:00:00Z')]));
  await panel.click('footer .icon-button:has(.icon-refresh)');
  expect(panel.rows('events').at(-1)?.[1]).toBe('2');
  expect(panel.text('.facts')).toContain('09:59:00');
});

test("a finding links to what it quotes, and a request's details say why it failed", async () => {
  const panel = await openSamples('overview');
  await panel.click('.finding-records .link');
  expect(panel.text('.record-summary')).toContain('System.TimeoutException');

  await panel.show({
    view: 'requests',
    filter: { from: '2024-03-02T14:10:00Z', conditions: [equals('resource', '/api/checkout'), equals('status', 500)] },
  });
  await panel.click('@requests [data-column]');
  await panel.click('.why-preview', 'The payment service did not answer in time.');
  expect(panel.text('.evidence .frame.own')).toContain('PaymentClient.cs:48');
});

test('a chart marks a deployment and a recycle, and a mark opens its event', async () => {
  const panel = await openSamples('traffic');
  expect(panel.texts('.marks-legend > span')).toEqual(['Deployment', 'Recycle']);
  await panel.click('.mark', 'Deployment 2024-03-02 14:07:03 The application was stopped by app_offline.htm');
  expect(panel.text('@details h2')).toBe('Deployment');
});

test('marks that crowd share a symbol and a count, and never touch', () => {
  const moments = Array.from({ length: 2000 }, (_, at): Moment => ({
    timestamp: String(at / 2),
    kind: at === 700 ? 'deployment' : 'restart',
    label: '',
  }));
  const groups = groupMoments(moments, Number, 0, 1000);
  expect(groups.flatMap((group) => group.moments)).toEqual(moments);
  expect(groups.filter(({ kinds }) => kinds.has('deployment'))).toHaveLength(1);
  expect(groups.length).toBeGreaterThan(15);
  for (const [index, { left, width }] of groups.entries())
    expect(left + width).toBeLessThanOrEqual((groups[index + 1]?.left ?? 1010) - 10);
});

test('a row with a record opens that record, and not the raw file', async () => {
  const panel = await openSamples('query', { sql: 'SELECT * FROM sites ORDER BY site' });
  await panel.click('@result tbody tr');
  expect(panel.asked('reveal')).toEqual([
    { place: { file: expect.stringMatching(/applicationHost.config$/), record: 1 } },
  ]);
});

test.each(['W3SVC1', 'shop'])('the site %s goes by its name in the list of sites', async (site) => {
  const panel = await openSamples('errors', { filter: { conditions: [equals('site', site)] } });
  expect(panel.chips.map((chip) => chip.toLowerCase())).toEqual(['site = shop']);
  expect(panel.texts('[aria-label=Site] [selected]')).toEqual(['Shop']);
});
