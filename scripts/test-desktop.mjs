// Downloads desktop VS Code into .tools/ and runs the suites of test/host in it.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { installDependencies } from './dependencies.mjs';
import { main, node } from './programs.mjs';
import { root } from './project.mjs';
import { toolsFolder } from './tools.mjs';

await main(async () => {
  installDependencies();
  node(['scripts/build.mjs']);
  const { runTests } = await import('@vscode/test-electron');
  const { bundleHostSuite } = await import('./host-suite.mjs');
  const home = mkdtempSync(path.join(tmpdir(), 'iislog-'));
  // Set in VS Code's terminal, where it would start the download as plain Node.
  delete process.env.ELECTRON_RUN_AS_NODE;
  try {
    await runTests({
      cachePath: path.join(toolsFolder, 'vscode'),
      extensionDevelopmentPath: root,
      extensionTestsPath: await bundleHostSuite(home),
      extensionTestsEnv: { IISLOG_CACHE_DIR: path.join(home, 'cache') },
      launchArgs: [path.join(root, 'samples'), '--disable-extensions', `--user-data-dir=${path.join(home, 'data')}`],
    });
  } finally {
    rmSync(home, { recursive: true, force: true, maxRetries: 5 });
  }
});
