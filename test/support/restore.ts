import { afterAll, vi } from 'vitest';

// Vitest runs this before each test file. Files that share a process must not see each other's spies and variables.
afterAll(() => {
  vi.restoreAllMocks();
  vi.unstubAllEnvs();
});
