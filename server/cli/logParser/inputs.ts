import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, dirname, join, parse, resolve, sep } from 'node:path';
import { Failure, describeError } from '../../../common/failure';
import { matchesWildcards, siteNamedBy } from '../../logparser/sources';

export interface Search {
  /** How many levels of folders to descend. */
  depth: number;
  /** Files last modified before this time are skipped. */
  modifiedAfter?: number;
}

/** Log Parser runs only on Windows, so its scripts separate folders with backslashes. */
export const asLocalPath = (path: string): string =>
  resolve(sep === '/' && !existsSync(path) ? path.replaceAll('\\', '/') : path);

/** Lists the patterns to try: the default location on Windows, and then a copy in the current folder. */
function listPatterns(source: string): string[] {
  const { SystemDrive = 'C:', SystemRoot = 'C:\\Windows' } = process.env;
  if (/^httperr$/i.test(source)) return [`${SystemRoot}\\System32\\LogFiles\\HTTPERR\\*.log`, 'HTTPERR\\*.log'];
  if (/^stdin$|^\w{2,}:\/\//i.test(source))
    throw new Failure(`FROM ${source} is not supported. Save it to a file first.`);
  if (!source.startsWith('<')) return [source];
  const site = siteNamedBy(source)?.replace(/^\*$/, 'W3SVC*') ?? '';
  if (!/^W3SVC[\d*]+$/.test(site) || source.startsWith('<//'))
    throw new Failure(`FROM ${source} is not supported, as IIS's configuration is not read. Give the logs' path.`);
  return [`${SystemDrive}\\inetpub\\logs\\LogFiles\\${site}\\*.log`, `${site}\\*.log`];
}

function readFolder(folder: string): { path: string; isFolder: boolean; isLink: boolean }[] {
  try {
    return readdirSync(folder, { withFileTypes: true }).map((entry) => {
      const [path, isLink] = [join(folder, entry.name), entry.isSymbolicLink()];
      return {
        path,
        isLink,
        isFolder: (isLink ? statSync(path, { throwIfNoEntry: false }) : entry)?.isDirectory() ?? false,
      };
    });
  } catch (error) {
    if (['ENOENT', 'ENOTDIR'].includes((error as NodeJS.ErrnoException).code ?? '')) return [];
    throw new Failure(`Cannot read ${folder}: ${describeError(error)}.`);
  }
}

/** Only `*` and `?` are wildcards here, and letter case never matters. */
function foldersMatching(pattern: string): string[] {
  if (existsSync(pattern) || pattern === parse(pattern).root) return [pattern];
  return foldersMatching(dirname(pattern))
    .flatMap(readFolder)
    .filter(({ path, isFolder }) => isFolder && matchesWildcards(basename(pattern), basename(path)))
    .map(({ path }) => path);
}

function filesIn(folder: string, name: string, depth: number): string[] {
  return readFolder(folder).flatMap(({ path, isFolder, isLink }) => {
    if (isFolder) return depth > 0 && !isLink ? filesIn(path, name, depth - 1) : [];
    return matchesWildcards(name, basename(path)) ? path : [];
  });
}

function filesAt(place: string, depth: number): string[] {
  const path = asLocalPath(place);
  const stats = existsSync(path) ? statSync(path) : undefined;
  if (stats?.isDirectory()) return filesIn(path, '*', depth);
  if (stats && depth === 0) return [path];
  return foldersMatching(dirname(path)).flatMap((folder) => filesIn(folder, basename(path), depth));
}

/** Finds the files that one source in FROM names. Compressed logs are used only if there are no others. */
export function findFiles(source: string, { depth, modifiedAfter }: Search): string[] {
  for (const place of listPatterns(source).flatMap((plain) => [plain, `${plain}.gz`])) {
    const files = filesAt(place, depth);
    if (files.length > 0) return files.filter((file) => !modifiedAfter || statSync(file).mtimeMs > modifiedAfter);
  }
  throw new Failure(`No file matches ${source}.`);
}
