import { existsSync } from 'node:fs';
import path from 'node:path';
import { chromium, type Browser } from 'playwright-core';
import { findProgram, node } from '../../../scripts/programs.mjs';

const PROGRAMS = ['chromium', 'google-chrome', 'google-chrome-stable', 'microsoft-edge', 'chromium-browser'];
const MAC_APPS = ['Google Chrome', 'Microsoft Edge', 'Chromium'];
const WINDOWS_FILES = ['Google/Chrome/Application/chrome.exe', 'Microsoft/Edge/Application/msedge.exe'];

/** The browser named by IISLOG_BROWSER, else an installed one, else Playwright's, which is downloaded once. */
function findBrowser(): string {
  const { IISLOG_BROWSER, PROGRAMFILES, LOCALAPPDATA } = process.env;
  if (IISLOG_BROWSER) return IISLOG_BROWSER;
  const windowsFolders = [PROGRAMFILES, process.env['PROGRAMFILES(X86)'], LOCALAPPDATA];
  const installed = [
    ...PROGRAMS.map(findProgram),
    ...MAC_APPS.map((name) => `/Applications/${name}.app/Contents/MacOS/${name}`),
    ...windowsFolders.flatMap((folder) => (folder ? WINDOWS_FILES.map((file) => path.join(folder, file)) : [])),
    chromium.executablePath(),
  ].find((file) => file && existsSync(file));
  if (installed) return installed;
  try {
    node(['node_modules/playwright-core/cli.js', 'install', '--no-shell', 'chromium']);
  } catch (cause) {
    throw new Error('Found no browser and could not download one. Install Chromium, or set IISLOG_BROWSER.', { cause });
  }
  return chromium.executablePath();
}

/** A browser that can reach this machine only. */
export function launchBrowser(): Promise<Browser> {
  return chromium.launch({
    executablePath: findBrowser(),
    args: ['--disable-background-networking', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'],
  });
}
