// code-server is VS Code's own workbench and extension host, served to a browser. Unlike desktop VS Code it is on npm.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { constants } from 'node:os';
import path from 'node:path';
import { isWindows, run } from './programs.mjs';
import { installTool, npmInstall } from './tools.mjs';

const ENDING_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'];

const QUIET_SETTINGS = {
  'workbench.startupEditor': 'none',
  'workbench.tips.enabled': false,
  'workbench.welcomePage.walkthroughs.openOnInstall': false,
  'extensions.ignoreRecommendations': true,
  'extensions.autoCheckUpdates': false,
  'chat.commandCenter.enabled': false,
  'git.enabled': false,
  'remote.autoForwardPorts': false,
  'telemetry.telemetryLevel': 'off',
};

/** Does the work of code-server's install script, which needs a compiler and downloads from GitHub. */
function finishInstall(modules) {
  const vscode = path.join(modules, 'code-server/lib/vscode');
  npmInstall(vscode, ['--ignore-scripts']);
  const ripgrep = path.join(modules, `@vscode/ripgrep-${process.platform}-${process.arch}/bin`);
  cpSync(ripgrep, path.join(vscode, 'node_modules/@vscode/ripgrep/bin'), { recursive: true });
  symlinkSync('node_modules', path.join(vscode, 'node_modules.asar'));
}

/** This release of code-server runs on Node 20 only. */
function node20() {
  if (process.versions.node.startsWith('20.')) return process.execPath;
  const prefix = process.platform === 'darwin' && process.arch === 'arm64' ? 'node-bin' : 'node';
  const name = `${prefix}-${process.platform}-${process.arch}`;
  return path.join(installTool('node', { dependencies: { [name]: '20' } }), name, 'bin/node');
}

export function installCodeServer() {
  if (isWindows) throw new Error('code-server does not run on Windows. Install VS Code, or use WSL.');
  const modules = installTool('code-server', {
    dependencies: { 'code-server': '4.100.3', '@vscode/ripgrep': '1.18.0' },
    overrides: { argon2: '0.44.0' },
    finish: finishInstall,
  });
  return { node: node20(), entry: path.join(modules, 'code-server/out/node/entry.js') };
}

/** Writes the user settings of the profile in the folder `home`. Returns the file's path. */
export function writeSettings(home, settings) {
  const file = path.join(home, 'data/User/settings.json');
  mkdirSync(path.dirname(file), { recursive: true });
  writeFileSync(file, JSON.stringify({ ...QUIET_SETTINGS, ...settings }, null, 2));
  return file;
}

/**
 * Serves VS Code on a free loopback port, with its profile in the folder `home`.
 * Without a `password` it asks for none, which suits a short test run only.
 *
 * @param {{ home: string, vsix?: string, password?: string, env?: object }} options
 */
export async function startCodeServer({ home, vsix, password, env }) {
  const { node, entry } = installCodeServer();
  const profile = [
    entry,
    '--user-data-dir',
    path.join(home, 'data'),
    '--extensions-dir',
    path.join(home, 'extensions'),
  ];
  const environment = {
    // In VS Code's terminal these would hand the call to the window around it; PORT would move the server.
    ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(VSCODE_|CODE_SERVER_|PORT$)/.test(name))),
    EXTENSIONS_GALLERY: '{}',
    XDG_CONFIG_HOME: path.join(home, 'config'),
    XDG_DATA_HOME: path.join(home, 'share'),
    PASSWORD: password,
    HASHED_PASSWORD: undefined,
    ...env,
  };
  if (vsix) run(node, [...profile, '--install-extension', vsix, '--force'], { env: environment, stdio: 'pipe' });

  const flags = ['--disable-telemetry', '--disable-update-check', '--disable-workspace-trust', '--disable-proxy'];
  const access = ['--auth', password ? 'password' : 'none', '--bind-addr', '127.0.0.1:0'];
  // In a process group of its own, so that extension hosts and language servers end with it.
  const child = spawn(node, [...profile, ...flags, ...access], { env: environment, detached: true });
  const kill = () => killGroup(child.pid);
  const ended = once(child, 'exit');
  const exit = (signal) => process.exit(128 + constants.signals[signal]);
  process.once('exit', kill);
  for (const signal of ENDING_SIGNALS) process.once(signal, exit);

  let output = '';
  const url = await new Promise((resolve, reject) => {
    const read = (chunk) => {
      output += chunk;
      const address = /listening on (http:\/\/127\.0\.0\.1:\d+)/.exec(output);
      if (address) resolve(address[1]);
    };
    child.stdout.on('data', read);
    child.stderr.on('data', read);
    ended.then(() => reject(new Error(`code-server ended before it listened:\n${output}`)), reject);
  });

  async function stop() {
    process.off('exit', kill);
    for (const signal of ENDING_SIGNALS) process.off(signal, exit);
    kill();
    await ended;
  }
  return { url, stop, output: () => output };
}

export function workbenchAddress(url, folder) {
  return `${url}/?folder=${encodeURIComponent(folder).replaceAll('%2F', '/')}`;
}

function killGroup(pid) {
  try {
    process.kill(-pid, 'SIGKILL');
  } catch (error) {
    if (error.code !== 'ESRCH') throw error;
  }
}
