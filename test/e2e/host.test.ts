import { expect, test } from 'vitest';
import { runHostSuites } from './harness';

test('the suites of test/host pass inside the extension host', async () => {
  const { exitCode, log } = await runHostSuites();
  expect(log).toMatch(/Host suites: [1-9]\d* passed, 0 failed/);
  expect(exitCode, log).toBe(0);
});
