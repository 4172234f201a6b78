import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { dist, readJson, root } from './project.mjs';

export const NOTICES = 'THIRD-PARTY-NOTICES.txt';

/** Writes the licence of every package that has a file among `bundledFiles`. */
export function writeNotices(bundledFiles) {
  const folders = bundledFiles.map((file) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(file)?.[0]).filter(Boolean);
  const notices = new Set([...new Set(folders)].map((folder) => noticeOf(path.resolve(root, folder))).sort());
  const text = ['IIS Log contains the following software and data.', ...notices].join(`\n\n${'-'.repeat(80)}\n\n`);
  writeFileSync(path.join(dist, NOTICES), `${text}\n`);
}

function noticeOf(folder) {
  const { name, version, license, author } = readJson(folder, 'package.json');
  const texts = readdirSync(folder, { withFileTypes: true })
    .filter((entry) => entry.isFile() && /^(\w+_)?(licen[cs]e|copying|notice)/i.test(entry.name))
    .map((entry) => readFileSync(path.join(folder, entry.name), 'utf8').trim());
  // A package without a licence file is at least credited to its author.
  if (texts.length === 0 && author) texts.push(`Copyright ${author.name ?? author}`);
  return [`${name} ${version} (${license ?? 'licence below'})`, ...texts].join('\n\n');
}
