// Runs on a fresh clone, so nothing imported here may need node_modules. Arguments go to Vitest.
import { installDependencies } from './dependencies.mjs';
import { main, node } from './programs.mjs';

await main(() => {
  installDependencies();
  node(['node_modules/vitest/vitest.mjs', 'run', '--project=unit*', ...process.argv.slice(2)], {
    // These tests reach no other machine, and each of their processes would take some 50 ms to load extra certificates.
    env: { ...process.env, NODE_EXTRA_CA_CERTS: undefined, IISLOG_TEST_QUICK: '1' },
  });
});
