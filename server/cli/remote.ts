import { requireAudience } from '../../common/entra';
import { Failure } from '../../common/failure';
import type { Scope, SparkLogin } from '../../common/protocol/analysis';
import type { Filter } from '../../common/protocol/filter';
import { isStorageAddress, parseStorageAddress } from '../../common/storageAddress';
import { useHost } from '../sources/network/host';

export const REMOTE_HELP = `
Environment:
  IISLOG_AZURE_SECRET  the SAS token or connection string for storage addresses
  IISLOG_SPARK_TOKEN   the token for --spark
  IISLOG_SPARK_USER    or, for Livy, the user name, with IISLOG_SPARK_PASSWORD
  HTTPS_PROXY          the proxy, and NO_PROXY the hosts that are reached without it`;

export interface RemoteOptions {
  spark?: string;
  entra?: boolean;
}

/** Secrets come from the environment, where other users of the machine cannot see them. */
export function parseScope(paths: string[], { spark: sparkUrl, entra }: RemoteOptions, { from, to }: Filter): Scope {
  const { IISLOG_SPARK_TOKEN, IISLOG_AZURE_SECRET } = process.env;
  if (entra)
    useHost({
      token: async (request) => (await import('../sources/network/defaultCredentials')).defaultAzureToken(request),
    });
  const secretOf = (variable: string | undefined): string | undefined => (entra ? undefined : variable || undefined);
  if (sparkUrl !== undefined) {
    if (paths.length === 0) throw new Failure('--spark needs a path that the cluster can read, such as hdfs:///logs.');
    if (entra) requireAudience(sparkUrl);
    return {
      paths,
      spark: { url: sparkUrl, token: secretOf(IISLOG_SPARK_TOKEN), login: entra ? undefined : login(), entra },
    };
  }
  const scheme = paths.map((path) => /^(hdfs|s3a?|gs):\/\//i.exec(path)?.[0]).find(Boolean);
  if (scheme) throw new Failure(`Only a cluster can read ${scheme} paths. Add --spark sc://host:15002.`);
  if (paths.some(isStorageAddress)) return { paths, azure: { secret: secretOf(IISLOG_AZURE_SECRET), entra, from, to } };
  return { paths: paths.length > 0 ? paths : ['.'] };
}

function login(): SparkLogin | undefined {
  const { IISLOG_SPARK_USER: user, IISLOG_SPARK_PASSWORD: password } = process.env;
  if (!user !== !password) throw new Failure('Set both IISLOG_SPARK_USER and IISLOG_SPARK_PASSWORD, or neither.');
  return user && password ? { user, password } : undefined;
}

/** Removes the signature from a storage address, so that a message can quote it. */
export function withoutSecret(path: string): string {
  return isStorageAddress(path) && path.includes('?') ? parseStorageAddress(path).shown : path;
}
