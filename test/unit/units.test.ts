import { expect, test } from 'vitest';
import { formatDuration } from '../../common/units';
import { DAY, HOUR, MINUTE, SECOND } from '../generator';

test('a duration has the unit that people would use', () => {
  const durations = [40, 90 * SECOND, 100 * MINUTE, 95 * HOUR, 4.5 * DAY, 1035 * DAY];
  expect(durations.map(formatDuration)).toEqual(['40 ms', '90 s', '100 min', '95 h', '4.5 days', '1035 days']);
});
