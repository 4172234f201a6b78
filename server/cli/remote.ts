import { Failure } from '../../common/failure';
import type { Scope } from '../../common/protocol/analysis';
import type { Filter } from '../../common/protocol/filter';
import { isStorageAddress, parseStorageAddress } from '../../common/storageAddress';

export const REMOTE_HELP = `
Environment:
  IISLOG_AZURE_SECRET  the SAS token or connection string for storage addresses
  IISLOG_SPARK_TOKEN   the token for --spark`;

/** Secrets come from the environment, where other users of the machine cannot see them. */
export function scopeOf(paths: string[], sparkUrl: string | undefined, { from, to }: Filter): Scope {
  const { IISLOG_SPARK_TOKEN, IISLOG_AZURE_SECRET } = process.env;
  if (sparkUrl !== undefined) {
    if (paths.length === 0) throw new Failure('--spark needs a path that the cluster can read, such as hdfs:///logs.');
    return { paths, spark: { url: sparkUrl, token: IISLOG_SPARK_TOKEN || undefined } };
  }
  const scheme = paths.map((path) => /^(hdfs|s3a?|gs):\/\//i.exec(path)?.[0]).find(Boolean);
  if (scheme) throw new Failure(`Only a cluster can read ${scheme} paths. Add --spark sc://host:15002.`);
  if (paths.some(isStorageAddress)) return { paths, azure: { secret: IISLOG_AZURE_SECRET || undefined, from, to } };
  return { paths: paths.length > 0 ? paths : ['.'] };
}

/** A path as a message may quote it. */
export function withoutSecret(path: string): string {
  return isStorageAddress(path) && path.includes('?') ? parseStorageAddress(path).shown : path;
}
