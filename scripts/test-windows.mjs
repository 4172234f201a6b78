// Runs on a fresh clone, so nothing imported here may need node_modules. Arguments go to Vitest.
import { installDependencies } from './dependencies.mjs';
import { findProgram, main, node } from './programs.mjs';

await main(() => {
  if (!['wine', 'unzip'].every(findProgram))
    throw new Error('These tests need Wine and unzip, on Linux x64. On Debian: apt-get install wine wine64 unzip');
  installDependencies();
  node(['node_modules/vitest/vitest.mjs', 'run', '--project=windows', ...process.argv.slice(2)]);
});
