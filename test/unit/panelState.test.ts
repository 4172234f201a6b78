import { expect, test } from 'vitest';
import { restoreState } from '../../webview/state';
import { analyseFiles } from '../support/engine';
import { log } from '../support/workspace';

/** As the first release stored it. */
const SPOT = {
  view: 'requests',
  filter: {
    source: 'logs',
    from: '2024-03-01T00:00:00.000Z',
    conditions: [
      { field: 'text', operator: '=', value: 'a' },
      { field: 'status', operator: '=', value: '5xx', step: 1 },
    ],
  },
  options: {
    by: 'route',
    rank: 'p95',
    top: 50,
    minCount: 3,
    bucket: '1h',
    logScale: false,
    search: '192.',
    placesBy: 'country',
    sql: 'SELECT 1',
    run: 2,
    drawAs: 'bar',
  },
  pages: { requests: { sort: { column: 'server', descending: true }, offset: 50 }, errors: { offset: 100 } },
  scroll: 120,
};
const STORED = {
  format: 1,
  target: { kind: 'paths', paths: ['/logs'] },
  here: SPOT,
  back: [{ ...SPOT, view: 'errors' }],
  forward: [{ ...SPOT, view: 'query' }],
  localTime: true,
  live: true,
};

test('a state of format 1 is restored whole, with defaults for the options that it lacks', () => {
  const state = restoreState(structuredClone(STORED));
  expect(state).toMatchObject(STORED);
  for (const { options } of [state.here, ...state.back, ...state.forward]) expect(options.detailsTab).toBe('fields');
});

test('its filter, and each sort that it can hold, still list requests', async () => {
  const content = log(
    'date time s-ip cs-method cs-uri-stem c-ip sc-status time-taken text',
    '2024-03-01 10:00:00 10.0.0.1 GET /a ::1 500 1 a',
    '2024-03-01 10:00:01 10.0.0.2 PUT /b ::2 503 2 a',
    '2024-03-01 10:00:02 10.0.0.3 PUT /c ::3 503 3 b',
  );
  await analyseFiles({ 'a.log': content }, async (analysis) => {
    const { filter } = restoreState(STORED).here;
    const lines = async (column: string) =>
      (await analysis.report('requests', { filter, page: { sort: { column, descending: true }, limit: 9 } })).rows.map(
        (row) => row.line,
      );
    for (const column of ['timestamp', 'status', 'method', 'resource', 'time_taken', 'client', 'server'])
      expect(await lines(column), column).toEqual([4, 3]);
    expect(await lines('file')).toEqual([3, 4]);
  });
});
