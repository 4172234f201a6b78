import type { Cluster } from './cluster';
import { type ClusterFile, baseName } from './files';
import { openFiles } from './fileTables';
import { text } from './parsing/sql';
import type { SparkWork } from './transport';

/** Reads the lines of files. Spark opens every file of a view, so each set of files gets its own views. */
export class FileLines {
  private readonly opened = new Map<string, string>();

  /** The name of each view that is created is added to `made`. */
  constructor(
    private readonly cluster: Cluster,
    private readonly made: string[],
  ) {}

  /** Selects `uri`, the `start` of the split, the line's 0-based `place` in that split, and its `value`. */
  async sql(files: ClusterFile[], work: SparkWork): Promise<string> {
    const branches: string[] = [];
    for (const root of new Set(files.map((file) => file.root))) {
      const own = files.filter((file) => file.root === root);
      const lines = await this.open(selectionOptions(own), work);
      branches.push(`SELECT * FROM (
  SELECT uri, start, monotonically_increasing_id() & ${2 ** 33 - 1} AS place, value FROM ${lines}
) WHERE uri IN (${own.map(({ uri }) => text(uri)).join(', ')})`);
    }
    return branches.join('\nUNION ALL\n');
  }

  private async open({ path, ...filter }: Record<string, string>, work: SparkWork): Promise<string> {
    const key = JSON.stringify([path, filter]);
    const known = this.opened.get(key);
    if (known) return known;
    const view = this.cluster.newView();
    this.made.push(view);
    const options = { ...filter, lineSep: '\n' };
    const lines = await openFiles(this.cluster, view, { format: 'text', columns: 'value', path, options }, work);
    this.opened.set(key, lines);
    return lines;
  }
}

/** Hadoop loses escapes inside braces, so special characters become `?`. Extra matches are filtered out later. */
const asGlob = (path: string): string => path.replace(/[\\{}[\]*^,]/g, '?');
const globAlternatives = (paths: string[]): string => `{${[...new Set(paths.map(asGlob))].join(',')}}`;

/** Builds options that select files under one root. Names are preferred, because each listed path costs a call. */
function selectionOptions(files: ClusterFile[]): Record<string, string> {
  if (files.length === 1) return { path: asGlob(files[0].name) };
  const names = files.map(({ name }) => baseName(name));
  const namesakes = new Map(files.map((file, index) => [names[index], file.namesakes]));
  if ([...namesakes.values()].reduce((sum, count) => sum + count) === files.length)
    return { path: files[0].root, pathGlobFilter: globAlternatives(names) };
  let folder = files[0].name;
  while (!files.every(({ name }) => name.startsWith(folder)) || !folder.endsWith('/')) folder = folder.slice(0, -1);
  return { path: asGlob(folder) + globAlternatives(files.map(({ name }) => name.slice(folder.length))) };
}
