import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';
import { constants } from './scripts/bundle.mjs';

const MINUTE = 60_000;
const SPARK_EQUALITY = 'test/spark/{equality,livyEquality}.test.ts';
/** These files mock a module or change one for good, so each needs a process of its own. */
const ISOLATED = ['test/unit/rename.test.ts', 'test/azure/{network,savedSources}.test.ts'];

function project(name, folders, options) {
  return {
    // A copy, as Vitest takes the entries out of what it is given.
    define: { ...constants },
    test: { name, include: folders.map((folder) => `test/${folder}/**/*.test.ts`), ...options },
  };
}

// Timeouts only end a test that hangs. They leave room for a busy two-core machine.
const quick = {
  testTimeout: 2 * MINUTE,
  hookTimeout: 5 * MINUTE,
  expect: { poll: { timeout: MINUTE / 2 } },
  // Vitest would leave one of two cores idle.
  maxWorkers: Math.max(2, availableParallelism() - 1),
};
const heavy = {
  fileParallelism: false,
  testTimeout: 5 * MINUTE,
  hookTimeout: 15 * MINUTE,
  expect: { poll: { timeout: MINUTE, interval: 200 } },
};

export default defineConfig({
  test: {
    globalSetup: 'test/support/build.ts',
    projects: [
      // These files share their processes, so that each process imports the server only once.
      project('unit', ['unit', 'lsp', 'cli', 'azure'], {
        ...quick,
        exclude: ISOLATED,
        isolate: false,
        setupFiles: 'test/support/restore.ts',
      }),
      project('unit-isolated', [], { ...quick, include: ISOLATED }),
      // code-server does not run on Windows; `npm test` says so there.
      project('e2e', process.platform === 'win32' ? ['packaging'] : ['e2e', 'packaging'], {
        ...heavy,
        globalSetup: 'test/e2e/harness/setUp.ts',
      }),
      // These two take long, and each keeps about one core busy.
      project('spark-equality', ['spark'], {
        ...heavy,
        include: [SPARK_EQUALITY],
        fileParallelism: true,
        maxWorkers: 2,
        sequence: { groupOrder: 1 },
      }),
      project('spark', ['spark'], { ...heavy, exclude: [SPARK_EQUALITY], sequence: { groupOrder: 2 } }),
      project('windows', ['windows'], heavy),
    ],
  },
});
