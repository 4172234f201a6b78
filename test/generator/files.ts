import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';

/** Texts by their relative path, written with `/`. */
export type Files = Record<string, string>;

export function writeFiles(folder: string, files: Files): void {
  for (const [name, text] of Object.entries(files)) {
    const file = path.join(folder, name);
    mkdirSync(path.dirname(file), { recursive: true });
    writeFileSync(file, text);
  }
}
