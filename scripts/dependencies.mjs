import { existsSync } from 'node:fs';
import path from 'node:path';
import { npm } from './programs.mjs';
import { readJson, root } from './project.mjs';

/** Runs `npm ci` unless node_modules already holds what the lock file asks for. */
export function installDependencies() {
  const { packages } = readJson(root, 'package-lock.json');
  const isCurrent = Object.entries(packages).every(([folder, { version, optional }]) => {
    if (!folder || optional) return true;
    const installed = path.join(root, folder, 'package.json');
    return existsSync(installed) && readJson(installed).version === version;
  });
  if (!isCurrent) npm(['ci', '--include=dev', '--no-audit', '--no-fund']);
}
