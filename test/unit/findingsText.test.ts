import { expect, test } from 'vitest';
import { UTC } from '../../common/clock';
import { formatFindings } from '../../server/cli/screen/findings';
import { Screen } from '../../server/cli/screen/screen';
import { MINUTE, Scenario, scenarioLog } from '../generator';
import { findingsIn } from '../support/findings';

test('in a terminal a finding is a paragraph that fits the width, and log text stays text', async () => {
  const scenario = new Scenario(1);
  const faults = scenario.series(60 * MINUTE, 20, 30 * MINUTE, {
    page: '/pay\u001b[2J',
    status: '500 0 0',
    client: '192.0.2.1',
  });
  const screen = new Screen(UTC, { columns: 80 });
  expect(formatFindings(screen, await findingsIn(scenarioLog(scenario.healthy(720 * MINUTE), faults)), [])).toEqual([
    '1. Keeps failing, 2024-03-04 01:00 to 10:31 UTC',
    '   /pay\\u001b[2J failed on each of 20 requests, all from 192.0.2.1.',
    '   Why:    All got 500 Internal Server Error: The application or a module',
    '           failed. It never worked in these logs.',
    '   Next:   Look for the exception at that time in the Application event log (on',
    "           App Service, LogFiles/eventlog.xml), or in the application's own",
    '           log. To see it here, put that log in this folder: run "wevtutil epl',
    '           Application Application.evtx" on the server, or "az webapp log',
    '           download" for App Service.',
    '   Filter: resource=/pay\\u001b[2J failure=server',
  ]);
  expect(formatFindings(screen, [], [], { isHealthy: false, text: 'Nothing to judge.' })).toEqual([
    'Nothing to judge.',
  ]);
});
