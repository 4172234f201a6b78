import { readFileSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = path.resolve(path.dirname(fileURLToPath(import.meta.url)), '..');
export const dist = path.join(root, 'dist');

export function readJson(...segments) {
  return JSON.parse(readFileSync(path.join(...segments), 'utf8'));
}

export const manifest = readJson(root, 'package.json');
