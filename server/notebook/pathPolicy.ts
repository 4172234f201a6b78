import { existsSync, realpathSync } from 'node:fs';
import { isAbsolute, relative, resolve, sep } from 'node:path';
import { Failure } from '../../common/failure';
import { isWithin } from '../../common/paths';
import type { Scope } from '../../common/protocol/analysis';
import type { Catalog, Work } from '../../common/protocol/catalog';
import type { NotebookMethods, NotebookSetting } from '../../common/protocol/notebook';
import { isStorageAddress } from '../../common/storageAddress';
import type { Analysis } from '../analysis/analysis';
import { MEMBER_SEPARATOR } from '../sources/logStream';
import { expand, isPattern } from '../sources/patterns';

/** The path policy of notebooks. A notebook may be untrusted, so every path and address in one is checked here. */

const ADDRESS = /^[a-z][\w+.-]+:\/\//i;
/** `..` or a root within a pattern, which the matcher would follow before its matches can be checked. */
const LEAVING_PATTERN = /[*?[{(][^]*\.\.|[{,(|](?:[/\\]|[a-z]:)/i;

const outside = (given: string): Failure =>
  new Failure(
    `${given} is outside the workspace, so a notebook cannot read it. ` +
      'Add its folder to the workspace, or give it to "iislog notebook" as a path.',
  );

/** The samples of any installed version of the extension, on any machine. */
const INSTALLED_SAMPLES = /^.*[\\/]iis-log\.iis-log-\d[^\\/]*[\\/]samples(?=$|[\\/])/i;

/**
 * Lists the places that a path may mean and that are allowed, starting with the one relative to the notebook. It does
 * not touch the disk, because merely accessing `\\host\share` would sign in to that host.
 */
function allowedPaths(given: string, { folder, workspaceFolders = [], samples, roots }: NotebookSetting): string[] {
  const spelled = given.replace(INSTALLED_SAMPLES, (installed) => samples ?? installed).replaceAll('\\', sep);
  if (folder === undefined && !isAbsolute(spelled))
    throw new Failure(`Save the notebook first: ${given} is relative to its folder.`);
  const paths = new Set([folder ?? '', ...workspaceFolders].map((base) => resolve(base, spelled)));
  const allowed = [...paths].filter((path) => roots.some((root) => isWithin(root, path)));
  if (allowed.length === 0) throw outside(given);
  return allowed;
}

function leadsOutside(paths: string[], { roots }: NotebookSetting): boolean {
  const real = (all: string[]): string[] => all.filter(existsSync).map((path) => realpathSync.native(path));
  const realRoots = real(roots);
  return !real(paths).every((path) => realRoots.some((root) => isWithin(root, path)));
}

async function checkedPath(given: string, setting: NotebookSetting): Promise<string> {
  const paths = allowedPaths(given, setting);
  if (paths.some((path) => isPattern(path)) && LEAVING_PATTERN.test(given)) throw outside(given);
  for (const path of paths) {
    const found = isPattern(path) ? await expand(path) : [path].filter(existsSync);
    if (leadsOutside(found, setting)) throw outside(given);
    if (found.length > 0) return path;
  }
  // The load reports a pattern that matches nothing.
  if (isPattern(paths[0])) return paths[0];
  throw new Failure(`Cannot read ${paths.join(' or ')}: no such file or folder.`);
}

/** Resolves the logs that a cell names. If it names none, they are the workspace's. */
export async function scopeOfLogs(logs: string[], setting: NotebookSetting): Promise<Scope> {
  if (logs.length === 0) {
    if (setting.workspace.paths.length > 0) return setting.workspace;
    throw new Failure('There are no logs to read. Open their folder, or save the notebook beside them.');
  }
  const address = logs.find((given) => ADDRESS.test(given));
  if (address === undefined) return { paths: await Promise.all(logs.map((given) => checkedPath(given, setting))) };
  if (!isStorageAddress(address))
    throw new Failure(
      'A notebook cannot name a cluster or its paths. Set up Spark in the settings or with --spark, and remove the paths from the notebook.',
    );
  if (logs.length > 1) throw new Failure('Name a storage source alone, without other logs.');
  const source = setting.sources.find(({ paths }) => paths[0] === address);
  if (source) return source;
  throw new Failure(
    'A notebook reads only storage sources that you have added, by their exact address. ' +
      'Use IIS Log: Add Azure Storage Source, or give it to "iislog notebook" as a path.',
  );
}

/**
 * Loads the logs of `scopeOfLogs`. A link deep inside a named folder can only be detected after loading. With
 * `listsFiles`, the cell also shows the names of files that are not logs.
 */
export async function loadLogs(
  analysis: Analysis,
  logs: string[],
  setting: NotebookSetting,
  work: Work,
  listsFiles = false,
): Promise<Catalog> {
  const catalog = await analysis.load(work);
  const passedOver = (listsFiles && catalog.passedOver) || [];
  const paths = [...catalog.files, ...catalog.leftOut, ...passedOver].map(
    ({ file }) => file.split(MEMBER_SEPARATOR)[0],
  );
  if (logs.length > 0 && leadsOutside(paths.filter(isAbsolute), setting))
    throw outside(`The target of a link in ${logs.join(', ')}`);
  return catalog;
}

/** `change` is applied to the part of a name in the `file` column that is a path on disk. */
function withPath(file: string, change: (path: string) => string): string {
  const [path, ...member] = file.split(MEMBER_SEPARATOR);
  return [change(path), ...member].join(MEMBER_SEPARATOR);
}

/** A log's name as it is saved: relative to the notebook, so that it also works on a colleague's machine. */
export function savedName(file: string, { folder, roots }: NotebookSetting): string {
  return withPath(file, (path) =>
    folder !== undefined && isAbsolute(path) && roots.some((root) => isWithin(root, path) && isWithin(root, folder))
      ? relative(folder, path).replaceAll(sep, '/')
      : path,
  );
}

export async function resolvePaths({
  logs,
  file,
  setting,
}: NotebookMethods['resolvePaths']['params']): Promise<NotebookMethods['resolvePaths']['result']> {
  const scope = await scopeOfLogs(logs, setting);
  // A remote backend opens only the logs that it has loaded.
  if (file === undefined || scope.spark || (scope.azure && isStorageAddress(file))) return { scope, file };
  if (ADDRESS.test(file)) throw outside(file);
  const findOnDisk = (path: string): string => {
    const paths = allowedPaths(path, setting);
    return paths.find(existsSync) ?? paths[0];
  };
  const resolved = withPath(file, findOnDisk);
  // Check the whole name too, because the part that names an archive member may contain `..`.
  if (!setting.roots.some((root) => isWithin(root, resolve(resolved.replaceAll('\\', sep))))) throw outside(file);
  return { scope, file: resolved };
}
