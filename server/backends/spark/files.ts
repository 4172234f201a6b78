import { Failure } from '../../../common/failure';
import { isNamedLikeRecords, isNeverLog } from '../../sources/fileNames';
import type { Cluster } from './cluster';
import { openFiles } from './fileTables';
import { SparkFailure, type SparkWork } from './transport';

export interface ClusterFile {
  /** As Spark spells it, percent-encoded. */
  uri: string;
  /** The value of the `file` column. */
  name: string;
  size: number;
  /** Changes when the file does. */
  stamp: string;
  /** The path under which it was found. */
  root: string;
  /** Whether the user named this file itself, rather than a folder or pattern. */
  named: boolean;
  /** How many files under its root have its base name, itself included. */
  namesakes: number;
}

export const baseName = (name: string): string => name.slice(name.lastIndexOf('/') + 1);

const withSlashes = (path: string): string => path.replace(/^(\w+):\/(?!\/)/, '$1:///');

/** Rejects relative paths, and secrets, which would end up in the `file` column and the cluster's logs. */
export function checkPaths(paths: readonly string[]): void {
  if (paths.some((path) => /[?&;](sig|AccountKey)=|^\w+:\/\/[^/]*:[^/]*@|^s3\w?:\/\/[^/@]*:.*@/i.test(path)))
    throw new Failure(
      'A path for Spark must not contain a secret. The cluster reads with the credentials that it was set up with.',
    );
  const relative = paths.find((path) => !/^([a-z][\w+.-]+:)?\//i.test(path));
  if (relative !== undefined)
    throw new Failure(
      `"${relative}" is not a path that a cluster can read. Write it like hdfs:///logs or file:///var/logs.`,
    );
}

/** Lists the files under the paths, without duplicates and sorted by name. No content is read. */
export async function listFiles(cluster: Cluster, paths: readonly string[], work: SparkWork): Promise<ClusterFile[]> {
  const files = new Map<string, ClusterFile>();
  for (const root of paths) {
    const found = await filesUnder(cluster, root, work).catch((error: unknown) => {
      throw error instanceof SparkFailure ? listingFailure(root, error) : error;
    });
    const counts = new Map<string, number>();
    for (const { uri } of found) counts.set(baseName(uri), (counts.get(baseName(uri)) ?? 0) + 1);
    for (const { uri, size, modified } of found) {
      const name = withSlashes(decodeURIComponent(uri));
      const named = name.endsWith(withSlashes(root));
      const namesakes = counts.get(baseName(uri)) ?? 1;
      if (named || (!files.has(name) && (!isNeverLog(name) || isNamedLikeRecords(name))))
        files.set(name, { uri, name, size, stamp: `${size} ${modified}`, root, named, namesakes });
    }
  }
  return [...files.values()].sort((a, b) => (a.name < b.name ? -1 : 1));
}

async function filesUnder(
  cluster: Cluster,
  path: string,
  { signal }: SparkWork,
): Promise<{ uri: string; size: number; modified: number }[]> {
  const table = { format: 'binaryFile', columns: 'length, modificationTime', path } as const;
  const rows = await openFiles(cluster, `${cluster.id}_files`, table, { signal });
  const columns = 'uri, length AS size, unix_millis(modificationTime) AS modified';
  return cluster.rows(`SELECT /*+ COALESCE(2) */ ${columns} FROM ${rows}`, { signal });
}

function listingFailure(path: string, { condition, message }: SparkFailure): Failure {
  if (condition === 'PATH_NOT_FOUND') return new Failure(`The cluster finds nothing at ${path}.`);
  const lacksDriver = /No FileSystem for scheme|Class \S+FileSystem not found/.test(message);
  const cause = lacksDriver ? 'it has no driver for that kind of storage' : message.split('\n')[0].replace(/\.$/, '');
  return new Failure(`The cluster cannot read ${path}: ${cause}.`);
}
