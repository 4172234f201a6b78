import { Failure } from '../../../common/failure';
import { isNeverLog } from '../../sources/fileNames';
import type { Cluster } from './cluster';
import { quoted, text } from './parsing/sql';
import { SparkFailure, type SparkWork } from './transport';

export interface ClusterFile {
  /** As Spark spells it, percent-encoded. */
  uri: string;
  /** For the `file` column. */
  name: string;
  size: number;
  /** Changes when the file does. */
  stamp: string;
  /** The path under which it was found. */
  root: string;
  /** Whether the user named this very file. */
  named: boolean;
}

const tableOf = (format: string, path: string): string =>
  `${format}.${quoted(path)} WITH (recursiveFileLookup = 'true', lineSep = '\\n')`;

const withSlashes = (path: string): string => path.replace(/^(\w+):\/(?!\/)/, '$1:///');

/** A secret in a path would reach the `file` column and the cluster's logs. */
export function checkPaths(paths: readonly string[]): void {
  if (paths.some((path) => /[?&;](sig|AccountKey)=|^\w+:\/\/[^/]*:[^/]*@|^s3\w?:\/\/[^/@]*:.*@/i.test(path)))
    throw new Failure(
      'A path for Spark must not hold a secret. The cluster reads with the credentials that it was set up with.',
    );
  const relative = paths.find((path) => !/^([a-z][\w+.-]+:)?\//i.test(path));
  if (relative !== undefined)
    throw new Failure(
      `"${relative}" is no path that a cluster can read. Write it like hdfs:///logs or file:///var/logs.`,
    );
}

/** The files under the paths, each once, in order of name. No content is read. */
export async function listFiles(cluster: Cluster, paths: readonly string[], work: SparkWork): Promise<ClusterFile[]> {
  const files = new Map<string, ClusterFile>();
  for (const root of paths) {
    const sql = `SELECT /*+ COALESCE(2) */ _metadata.file_path AS uri, length AS size, unix_millis(modificationTime) AS modified
FROM ${tableOf('binaryFile', root)}`;
    const found = await cluster
      .readingFiles<{ uri: string; size: number; modified: number }>(sql, work)
      .catch(async (error: unknown) => {
        throw error instanceof SparkFailure
          ? listingFailure(root, (await plainerCause(cluster, root, work)) ?? error)
          : error;
      });
    for (const { uri, size, modified } of found) {
      const name = withSlashes(decodeURIComponent(uri));
      const named = name.endsWith(withSlashes(root));
      if (named || !(files.has(name) || isNeverLog(name)))
        files.set(name, { uri, name, size, stamp: `${size} ${modified}`, root, named });
    }
  }
  return [...files.values()].sort((a, b) => (a.name < b.name ? -1 : 1));
}

/** A query on files hides why the storage refused. Making a view of them does not. */
async function plainerCause(cluster: Cluster, path: string, work: SparkWork): Promise<SparkFailure | undefined> {
  const view = cluster.newView();
  const outcome = await cluster
    .rows(`CREATE TEMPORARY VIEW ${view} USING binaryFile OPTIONS (path ${text(path)})`, work)
    .catch((error: unknown) => error);
  await cluster.drop([view]);
  return outcome instanceof SparkFailure ? outcome : undefined;
}

function listingFailure(path: string, { condition, message }: SparkFailure): Failure {
  if (condition === 'PATH_NOT_FOUND') return new Failure(`The cluster finds nothing at ${path}.`);
  const lacksDriver = /No FileSystem for scheme|Class \S+FileSystem not found/.test(message);
  const cause = lacksDriver ? 'it has no driver for that kind of storage' : message.split('\n')[0].replace(/\.$/, '');
  return new Failure(`The cluster cannot read ${path}: ${cause}.`);
}

/** The lines of some files. Its views keep the sizes that the files had when it was opened. */
export class FileLines {
  private constructor(readonly views: Map<string, string>) {}

  static async open(cluster: Cluster, files: ClusterFile[], work: SparkWork, made: string[]): Promise<FileLines> {
    const views = new Map<string, string>();
    for (const root of new Set(files.map((file) => file.root))) {
      const view = cluster.newView();
      made.push(view);
      views.set(root, view);
      const columns = '_metadata.file_path AS uri, _metadata.file_block_start AS start, value';
      await cluster.readingFiles(
        `CREATE TEMPORARY VIEW ${view} AS SELECT ${columns} FROM ${tableOf('text', root)}`,
        work,
      );
    }
    return new FileLines(views);
  }

  /** `uri`, the `start` of the split, the line's `place` in that split from 0, and its `value`. Other files are not opened. */
  sql(files: ClusterFile[]): string {
    const branches = [...this.views].flatMap(([root, view]) => {
      const uris = files.flatMap((file) => (file.root === root ? text(file.uri) : []));
      if (uris.length === 0) return [];
      return `SELECT uri, start, monotonically_increasing_id() & ${2 ** 33 - 1} AS place, value FROM ${view} WHERE uri IN (${uris.join(', ')})`;
    });
    return branches.join('\nUNION ALL\n');
  }
}
