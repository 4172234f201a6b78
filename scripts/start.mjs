// Runs on a fresh clone, so nothing imported here may need node_modules.
import { randomBytes } from 'node:crypto';
import path from 'node:path';
import { startCodeServer, workbenchAddress, writeSettings } from './code-server.mjs';
import { installDependencies } from './dependencies.mjs';
import { findProgram, main, node, run } from './programs.mjs';
import { root } from './project.mjs';

const samples = path.join(root, 'samples');

async function serveToBrowser() {
  const { writeVsix } = await import('./vsix.mjs');
  const home = path.join(root, '.scratch/start');
  const password = randomBytes(12).toString('base64url');
  writeSettings(home, {});
  const { url } = await startCodeServer({ home, password, vsix: await writeVsix() });
  console.log(`
VS Code's \`code\` command is not on the PATH, so VS Code is served to your browser.

  Address:   ${workbenchAddress(url, samples)}
  Password:  ${password}

There, press F1 and run "IIS Log: Show Overview". Ctrl+C here stops the server.`);
}

await main(async () => {
  installDependencies();
  node(['scripts/build.mjs']);
  const code = findProgram('code');
  if (code) run(code, ['--new-window', `--extensionDevelopmentPath=${root}`, samples]);
  else await serveToBrowser();
});
