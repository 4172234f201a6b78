import { expect, test } from 'vitest';
import { parseFilter } from '../../common/filterSyntax';
import { plainTime } from '../../common/time';
import { analyseFiles } from '../support/engine';
import { log } from '../support/workspace';

type Requests = [count: number, resource: string, status: number, ms: number][];

const USUAL: Requests = [
  [200, '/', 200, 100],
  [100, '/cart', 200, 200],
];
const SAME = 'It got neither better nor worse: there is no clear change in failures or typical response times.';

/** Each case is the traffic of one method, so that one load serves them all. */
const CASES: [before: Requests, after: Requests, text: string][] = [
  [USUAL, [...USUAL, [60, '/cart', 500, 5]], 'It got worse: server faults rose from 0% to 17% of requests.'],
  [[...USUAL, [60, '/cart', 500, 5]], USUAL, 'It got better: server faults fell from 17% to 0% of requests.'],
  [USUAL, [USUAL[0], [100, '/cart', 200, 900]], 'It got worse: /cart got slower (median 200 ms to 900 ms).'],
  [
    USUAL,
    [
      [200, '/', 200, 160],
      [100, '/cart', 200, 400],
    ],
    'It got worse: 2 routes got slower, above all /cart (median 200 ms to 400 ms).',
  ],
  [
    [...USUAL, [60, '/cart', 500, 5]],
    [USUAL[0], [100, '/cart', 200, 900]],
    'It got worse in part: /cart got slower (median 200 ms to 900 ms). But server faults fell from 17% to 0% of requests.',
  ],
  [
    [
      [2000, '/', 200, 100],
      [30, '/pay', 200, 100],
    ],
    [
      [2000, '/', 200, 100],
      [30, '/pay', 404, 1],
    ],
    'It got worse: errors on /pay rose from 0% to 100% of requests.',
  ],
  // Another mix of requests, one cold start, and a scan change nothing.
  [
    USUAL,
    [
      [20, '/', 200, 100],
      [400, '/cart', 200, 200],
    ],
    SAME,
  ],
  [USUAL, [...USUAL, [1, '/', 200, 40_000]], SAME],
  [USUAL, [...USUAL, [150, '/wp-login.php', 404, 1]], SAME],
  [
    USUAL,
    [[5, '/', 500, 1]],
    'Whether it got better or worse cannot be judged, because the second period has too few requests.',
  ],
  [
    [[30, '/', 200, 100]],
    [...USUAL, [15, '/', 500, 1]],
    'Whether it got better or worse cannot be judged, because server faults rose from 0% to 4.8% of requests, but with so few requests that could be chance.',
  ],
];

test('one sentence says whether it got better or worse', () => {
  const lines = CASES.flatMap((periods, id) =>
    [0, 1].flatMap((day) =>
      (periods[day] as Requests).flatMap(([count, resource, status, ms]) =>
        Array.from(
          { length: count },
          (_, index) => `${plainTime(Date.UTC(2024, 2, 1 + day, 0, 0, index))} M${id} ${resource} ${status} ${ms}`,
        ),
      ),
    ),
  );
  const periods = { before: { from: '2024-03-01', to: '2024-03-02' }, after: { from: '2024-03-02', to: '2024-03-03' } };
  return analyseFiles(
    { 'a.log': log('date time cs-method cs-uri-stem sc-status time-taken', ...lines) },
    async (analysis) => {
      const filter = (text: string) => ({ conditions: parseFilter(text) });
      const judge = async (text: string) =>
        (await analysis.report('change', { filter: filter(text), ...periods })).verdict.text;
      for (const [id, [, , text]] of CASES.entries()) expect(await judge(`method=M${id}`)).toBe(text);
      expect(await judge('status=500')).toContain('because the filter selects requests by their status');
    },
  );
});
