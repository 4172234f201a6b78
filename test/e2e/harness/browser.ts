import { existsSync } from 'node:fs';
import path from 'node:path';
import { chromium, type Browser, type LaunchOptions } from 'playwright-core';
import { installChromium } from '../../../scripts/chromium.mjs';
import { findProgram, node } from '../../../scripts/programs.mjs';

const PROGRAMS = ['chromium', 'google-chrome', 'google-chrome-stable', 'microsoft-edge', 'chromium-browser'];
const MAC_APPS = ['Google Chrome', 'Microsoft Edge', 'Chromium'];
const WINDOWS_FILES = ['Google/Chrome/Application/chrome.exe', 'Microsoft/Edge/Application/msedge.exe'];

function installedBrowser(): string | undefined {
  const { PROGRAMFILES, LOCALAPPDATA } = process.env;
  const windowsFolders = [PROGRAMFILES, process.env['PROGRAMFILES(X86)'], LOCALAPPDATA];
  return [
    ...PROGRAMS.map(findProgram),
    ...MAC_APPS.map((name) => `/Applications/${name}.app/Contents/MacOS/${name}`),
    ...windowsFolders.flatMap((folder) => (folder ? WINDOWS_FILES.map((file) => path.join(folder, file)) : [])),
    chromium.executablePath(),
  ].find((file) => file && existsSync(file));
}

/** The browser named by IISLOG_BROWSER, else an installed one, else npm's or, where that does not run, Playwright's. */
function findBrowser(): LaunchOptions {
  const { IISLOG_BROWSER, CI } = process.env;
  const isOnNpm = process.platform === 'linux' && process.arch === 'x64';
  // CI stands for a machine that has no browser.
  const executablePath = IISLOG_BROWSER || (CI && isOnNpm ? undefined : installedBrowser());
  if (executablePath) return { executablePath };
  if (isOnNpm) return installChromium();
  node(['node_modules/playwright-core/cli.js', 'install', '--no-shell', 'chromium']);
  return { executablePath: chromium.executablePath() };
}

/** A browser that can reach this machine only. */
export async function launchBrowser(): Promise<Browser> {
  try {
    return await chromium.launch({
      ...findBrowser(),
      args: ['--disable-background-networking', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'],
    });
  } catch (cause) {
    throw new Error('No browser could be started. Install Chromium, or set IISLOG_BROWSER.', { cause });
  }
}
