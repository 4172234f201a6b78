import { expect, test } from 'vitest';
import { DAY, type Entry, HOUR, MINUTE, SECOND, Scenario, scenarioLog, scenarioTime } from '../generator';
import { EVERYTHING, analyseFiles } from '../support/engine';
import { recountedFindings } from '../support/findings';

const period = (from: number, to: number) => ({ from: scenarioTime(from), to: scenarioTime(to), conditions: [] });
const text = (pattern: RegExp) => expect.stringMatching(pattern);

test('a period learns what is normal from the time around it', async () => {
  const scenario = new Scenario(1);
  const broke = DAY + 10 * HOUR;
  const entries = scenario.traffic(0, broke + HOUR, 10 * SECOND, (moment) =>
    moment >= broke && scenario.random.chance(0.3) ? { status: '500 0 0' } : {},
  );
  const yesterday = scenario.series(5 * HOUR, 100, 3 * SECOND, { page: '/news', status: '503 0 0' });

  await analyseFiles(scenarioLog(entries, yesterday), async (analysis) => {
    const find = (from: number, to: number) => recountedFindings(analysis, period(from, to));
    // All of this period is bad, so by itself it would have nothing to stand out from.
    expect((await find(broke + 30 * MINUTE + 10 * SECOND, broke + HOUR)).rows).toMatchObject([
      {
        kind: 'error-burst',
        start: text(/^2024-03-05T10:3/),
        detail: text(/usually 0.*It began before this period, at 2024-03-05 10:0\d UTC/),
      },
    ]);
    expect(await find(DAY, DAY + 9 * HOUR)).toMatchObject({ rows: [], verdict: { isHealthy: true } });

    const { rows } = await analysis.report('findings', { filter: EVERYTHING, timeZone: 'Asia/Kolkata' });
    expect(rows.find(({ value }) => value === '/news')).toMatchObject({
      start: scenarioTime(5 * HOUR),
      message: text(/^2024-03-04 10:30 to 10:35 Asia\/Kolkata: /),
    });
  });
});

test('a slowdown is seen in a period that begins with it', async () => {
  const scenario = new Scenario(1);
  const entries = scenario.traffic(0, DAY + 6 * HOUR, 20 * SECOND, (moment) => ({ ms: moment < DAY ? 60 : 400 }));
  await analyseFiles(scenarioLog(entries), async (analysis) => {
    expect((await recountedFindings(analysis, period(DAY, 2 * DAY))).rows).toMatchObject([
      { kind: 'slowdown', detail: text(/the median went from 60 ms to 400 ms/) },
    ]);
  });
});

function findUntil(entries: Entry[], ...periods: [from: number, now: number][]) {
  return analyseFiles(scenarioLog(entries), async (analysis) => {
    const found = [];
    for (const [from, now] of periods) {
      const { rows } = await analysis.report('findings', { filter: period(from, now), untilNow: true });
      found.push(rows.map(({ kind, detail }) => `${kind}: ${detail}`));
    }
    // A copy of a log ends somewhere, which says nothing about the site.
    expect((await analysis.report('findings', { filter: period(...periods.at(-1)!) })).rows).toEqual([]);
    return found;
  });
}

test('a busy log that has gone silent is an outage, however long ago', async () => {
  const entries = new Scenario(1).healthy(DAY + 12 * HOUR, 20 * SECOND);
  const end = DAY + 12 * HOUR;
  expect(
    await findUntil(entries, [end - HOUR, end + 3 * MINUTE], [end - HOUR, end + 42 * MINUTE], [99 * DAY, 100 * DAY]),
  ).toEqual([
    [],
    [text(/^outage: the log has gone silent: no request has been logged for 4\d min$/)],
    [text(/^outage: the log has gone silent: .* It began before this period, at 2024-03-05 1[12]:\d\d UTC$/)],
  ]);
});

test('an office that is closed for the night or the weekend has not gone silent', async () => {
  const scenario = new Scenario(1);
  const workdays = [0, 1, 2, 3, 4, 7, 8, 9, 10, 11];
  const entries = workdays.flatMap((day) => scenario.traffic(day * DAY + 8 * HOUR, day * DAY + 17 * HOUR, MINUTE));
  const lastDay = (now: number): [number, number] => [now - DAY, now];
  expect(
    await findUntil(
      entries,
      ...[11 * DAY + 20 * HOUR, 12 * DAY + 6 * HOUR, 14 * DAY + 6 * HOUR, 16 * DAY].map(lastDay),
    ),
  ).toEqual([[], [], [], [text(/^outage: the log has gone silent/)]]);
});
