// Runs on a fresh clone, so nothing imported here may need node_modules. Arguments go to Vitest.
import { installDependencies } from './dependencies.mjs';
import { main, node } from './programs.mjs';

await main(() => {
  installDependencies();
  node(['node_modules/vitest/vitest.mjs', 'run', '--project=unit*', ...process.argv.slice(2)], {
    env: { ...process.env, IISLOG_TEST_QUICK: '1' },
  });
});
