import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import type { Page } from 'playwright-core';
import { startCodeServer, workbenchAddress, writeSettings } from '../../../scripts/code-server.mjs';
import { root } from '../../../scripts/project.mjs';
import { launchBrowser } from './browser';
import { provideExtension } from './extension';

export const SAMPLES: string = path.join(root, 'samples');

export interface LaunchOptions {
  /** The workspace, samples/ by default. */
  folder?: string;
  /** User settings. */
  settings?: Record<string, unknown>;
  /** Added to the extension host's environment. */
  env?: Record<string, string>;
  viewport?: { width: number; height: number };
  deviceScaleFactor?: number;
}

export interface Launched {
  /** Still blank: go to `address`. */
  page: Page;
  address: string;
  /** Holds the profile, and the extension's cache in `cache`. */
  home: string;
  settingsFile: string;
  close(): Promise<void>;
}

const STEADY_SETTINGS = {
  'workbench.colorTheme': 'Default Dark Modern',
  'workbench.reduceMotion': 'on',
  'editor.minimap.enabled': false,
  'editor.cursorBlinking': 'solid',
};

/** Starts code-server, with a new profile that has the extension installed, and a browser. */
export async function launch(options: LaunchOptions): Promise<Launched> {
  const { folder = SAMPLES, viewport = { width: 1440, height: 900 }, deviceScaleFactor } = options;
  const home = realpathSync(mkdtempSync(path.join(tmpdir(), 'iislog-e2e-')));
  const cleanUps: (() => unknown)[] = [() => rmSync(home, { recursive: true, force: true, maxRetries: 5 })];
  async function close() {
    while (cleanUps.length > 0) await cleanUps.pop()?.();
  }

  try {
    const settingsFile = writeSettings(home, { ...STEADY_SETTINGS, ...options.settings });
    const env = { IISLOG_CACHE_DIR: path.join(home, 'cache'), ...options.env };
    const server = await startCodeServer({ home, env, vsix: await provideExtension(home) });
    cleanUps.push(server.stop);
    const browser = await launchBrowser();
    cleanUps.push(() => browser.close());
    const permissions = ['clipboard-read', 'clipboard-write'];
    const page = await browser.newPage({ viewport, deviceScaleFactor, permissions, locale: 'en-US' });
    page.setDefaultTimeout(60_000);
    return { page, address: workbenchAddress(server.url, folder), home, settingsFile, close };
  } catch (error) {
    await close();
    throw error;
  }
}
