import { type Dirent, existsSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import type { FileEvents, WorkspaceContents } from '../../../common/protocol/editor';
import { QUERY_FILE_ENDING } from '../../../common/protocol/queryEditor';
import { defaultCacheRoot } from '../../cache/cacheFolder';
import { downloadFolder } from '../../cache/downloads';
import type { ReadOptions } from '../../formats/options';
import { isSkippedFolder } from '../../sources/fileNames';
import { groupIntoSites } from './grouping';
import { type Budget, type FoundLog, anyLogAmong } from './sampling';
import { type ServerFile, readServerFile, withServerFiles } from './serverFiles';

/**
 * Limits one search, because someone who opens a large project did not ask for it. A year of hourly folders is 8,760
 * folders, and a file that is not a log takes a millisecond or two.
 */
const SEARCH_LIMITS = { folders: 20_000, misses: 1000 };

const isQuery = (file: string): boolean => file.toLowerCase().endsWith(QUERY_FILE_ENDING);
const isWithin = (path: string, folder: string): boolean =>
  path === folder || path.startsWith(folder.endsWith(sep) ? folder : folder + sep);

/** Knows which folders of a workspace hold logs, from the start of a few files in each. */
export class Survey {
  /** One sample log for each folder that has any. */
  private readonly logs = new Map<string, FoundLog>();
  private readonly queries = new Set<string>();
  private readonly serverFiles = new Map<string, ServerFile>();
  private readonly downloads = downloadFolder(defaultCacheRoot());
  private readonly budget: Budget = { misses: 0 };
  private isComplete = true;

  constructor(
    private readonly roots: string[],
    private readonly options: ReadOptions,
    private readonly limits = SEARCH_LIMITS,
  ) {}

  async follow({ cameOrWent, changed }: FileEvents): Promise<WorkspaceContents> {
    this.budget.misses = this.limits.misses;
    const moved = new Set(cameOrWent.filter((path) => this.isSearched(path)));
    // Ignore changed folders, because the file that changed has its own event.
    const files = [...new Set([...moved, ...changed])].filter((path) => this.isSearched(path) && !isFolder(path));
    const withoutSample = this.forget(new Set([...moved, ...files]));
    await this.search([...moved].filter(isFolder), true);
    const byFolder = new Map<string, string[]>();
    for (const file of files.filter(existsSync)) {
      const siblings = byFolder.get(dirname(file)) ?? [];
      siblings.push(file);
      byFolder.set(dirname(file), siblings);
    }
    for (const [folder, siblings] of byFolder) await this.examine(folder, siblings);
    await this.search(
      withoutSample.filter((folder) => !this.logs.has(folder)),
      false,
    );
    this.isComplete &&= this.budget.misses > 0;
    const sites = groupIntoSites([...this.logs.values()], (path) => this.findRoot(path) ?? path);
    return {
      sites: withServerFiles(sites, [...this.serverFiles.values()]),
      queries: [...this.queries],
      isComplete: this.isComplete,
    };
  }

  /**
   * Forgets everything at or under these paths. Returns the folders that lost their sample log and may have another.
   */
  private forget(gone: Set<string>): string[] {
    const isGone = (path: string): boolean => gone.has(path) || (dirname(path) !== path && isGone(dirname(path)));
    for (const query of this.queries) if (isGone(query)) this.queries.delete(query);
    for (const file of this.serverFiles.keys()) if (isGone(file)) this.serverFiles.delete(file);
    const lost = [...this.logs].filter(([, { file }]) => isGone(file));
    for (const [folder] of lost) this.logs.delete(folder);
    return lost.filter(([folder]) => !isGone(folder)).map(([folder]) => folder);
  }

  /** Searches breadth first, so that the limit cuts off the deepest folders. */
  private async search(starts: string[], isDeep: boolean): Promise<void> {
    const waiting = [...starts];
    const seen = new Set<string>();
    for (const folder of waiting) {
      if (seen.size === this.limits.folders) {
        this.isComplete = false;
        return;
      }
      const files: string[] = [];
      for (const entry of listFolder(folder, seen)) {
        const path = join(folder, entry.name);
        if (!(entry.isSymbolicLink() ? isFolder(path) : entry.isDirectory())) files.push(path);
        else if (isDeep && this.isSearched(path)) waiting.push(path);
      }
      await this.examine(folder, files);
    }
  }

  private async examine(folder: string, files: string[]): Promise<void> {
    for (const file of files.filter(isQuery)) this.queries.add(file);
    for (const found of files.flatMap((file) => readServerFile(file) ?? [])) this.serverFiles.set(found.file, found);
    const log = this.logs.get(folder) ?? (await anyLogAmong(files, this.options, this.budget));
    if (log) this.logs.set(folder, log);
  }

  private findRoot(path: string): string | undefined {
    return this.roots.find((root) => isWithin(path, root));
  }

  private isSearched(path: string): boolean {
    const root = this.findRoot(path);
    if (root === undefined || isWithin(path, this.downloads)) return false;
    return !relative(root, path).split(sep).some(isSkippedFolder);
  }
}

function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}

/** Returns nothing for a folder that cannot be read, or that was already visited through a link. */
function listFolder(folder: string, seen: Set<string>): Dirent[] {
  try {
    const real = realpathSync(folder);
    if (seen.has(real)) return [];
    seen.add(real);
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    return [];
  }
}
