import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { npm } from './programs.mjs';
import { root } from './project.mjs';

export const toolsFolder = path.join(root, '.tools');

/** Runs `npm install` in a folder of its own, with its output on standard error. */
export function npmInstall(folder, flags = []) {
  const quiet = ['--omit=dev', '--no-audit', '--no-fund', '--no-package-lock', '--loglevel=error'];
  npm(['install', '--prefix', folder, ...quiet, ...flags], { cwd: folder, stdio: ['ignore', 2, 2] });
}

/**
 * Installs npm packages that are too large or too rarely needed for package.json into .tools/, once.
 * Returns their node_modules folder. `finish` gets that folder before it is moved into place.
 *
 *     const modules = installTool('azurite', { dependencies: { azurite: '3.35.0' } });
 *
 * @param {string} name
 * @param {{ dependencies: object, overrides?: object, flags?: string[], finish?: (modules: string) => void }} recipe
 */
export function installTool(name, { dependencies, overrides, flags = ['--ignore-scripts'], finish }) {
  const manifest = JSON.stringify({ private: true, dependencies, overrides });
  const folder = path.join(toolsFolder, `${name}-${createHash('sha256').update(manifest).digest('hex').slice(0, 8)}`);
  if (!existsSync(folder)) {
    console.error(`Installing ${name} into .tools/ ...`);
    mkdirSync(toolsFolder, { recursive: true });
    // An interrupted install must not look finished.
    const partial = mkdtempSync(`${folder}-partial-`);
    try {
      writeFileSync(path.join(partial, 'package.json'), manifest);
      npmInstall(partial, flags);
      finish?.(path.join(partial, 'node_modules'));
      if (!existsSync(folder)) renameSync(partial, folder);
    } finally {
      rmSync(partial, { recursive: true, force: true });
    }
  }
  return path.join(folder, 'node_modules');
}
