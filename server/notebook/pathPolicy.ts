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

/** Checks the path without touching the disk, because merely accessing `\\host\share` would sign in to that host. */
function localPath(given: string, { folder, roots }: NotebookSetting): string {
  const spelled = given.replaceAll('\\', sep);
  if (folder === undefined && !isAbsolute(spelled))
    throw new Failure(`Save the notebook first: ${given} is relative to its folder.`);
  const path = resolve(folder ?? '', spelled);
  if (!roots.some((root) => isWithin(root, path))) throw outside(given);
  return path;
}

function leadsOutside(paths: string[], { roots }: NotebookSetting): boolean {
  const real = (all: string[]): string[] => all.filter(existsSync).map((path) => realpathSync.native(path));
  const realRoots = real(roots);
  return !real(paths).every((path) => realRoots.some((root) => isWithin(root, path)));
}

async function checkedPath(given: string, setting: NotebookSetting): Promise<string> {
  const path = localPath(given, setting);
  const isMatched = isPattern(path);
  if (isMatched && LEAVING_PATTERN.test(given)) throw outside(given);
  if (!isMatched && !existsSync(path)) throw new Failure(`Cannot read ${path}: no such file or folder.`);
  if (leadsOutside(isMatched ? await expand(path) : [path], setting)) throw outside(given);
  return path;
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

/** Loads the logs of `scopeOfLogs`. A link deep inside a named folder can only be detected after loading. */
export async function loadLogs(
  analysis: Analysis,
  logs: string[],
  setting: NotebookSetting,
  work: Work,
): Promise<Catalog> {
  const catalog = await analysis.load(work);
  const paths = [...catalog.files, ...catalog.leftOut].map(({ file }) => file.split(MEMBER_SEPARATOR)[0]);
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
  // Check the whole name too, because the part that names an archive member may contain `..`.
  localPath(file, setting);
  return { scope, file: withPath(file, (path) => localPath(path, setting)) };
}
