// Runs on a fresh clone, so nothing imported here may need node_modules.
// Arguments go to Vitest: `npm test -- sessions` runs the test files with that word in their path.
import { installDependencies } from './dependencies.mjs';
import { isWindows, main, node } from './programs.mjs';

const WINDOWS_NOTICE = `
${'!'.repeat(100)}
SKIPPED: every test in test/e2e. They need code-server, which does not run on Windows; use WSL for them.
In their place, a full run takes the suites in test/host to desktop VS Code.
${'!'.repeat(100)}`;

const args = process.argv.slice(2);
const vitest = ['node_modules/vitest/vitest.mjs', 'run', '--project=unit*', '--project=e2e', ...args];

await main(() => {
  installDependencies();
  try {
    node(vitest);
    if (isWindows && args.length === 0) node(['scripts/test-desktop.mjs']);
  } finally {
    if (isWindows) console.warn(WINDOWS_NOTICE);
  }
});
