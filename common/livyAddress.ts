import { Failure } from './failure';
import { isLoopback } from './storageAddress';

export interface LivyAddress {
  /** `host:port`. A stored sign-in is bound to it, and messages show no other part of the address. */
  server: string;
  /** The URL to which `/sessions` is appended. */
  base: string;
  /** HDInsight runs Livy itself. Synapse and Fabric have APIs that imitate it. */
  service: 'livy' | 'synapse' | 'fabric';
  /** The executors, memory and queue to request for a new session. */
  resources: Record<string, string | number>;
  /** The Microsoft Entra tenant to sign in to, which a guest has to name. */
  tenant?: string;
}

const [COUNT, MEMORY] = [/^[1-9]\d{0,4}$/, /^[1-9]\d*[mg]$/i];
/** Arbitrary Spark settings are not accepted, because some of them run code. */
const RESOURCES = new Map([
  ...['numExecutors', 'executorCores', 'driverCores'].map((name) => [name, COUNT] as const),
  ...['executorMemory', 'driverMemory'].map((name) => [name, MEMORY] as const),
  ['queue', /^[\w.-]+$/],
]);

/** A tenant is named by its id or by one of its domains. */
const TENANT = /^([\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}|[a-z\d][a-z\d-]*(\.[a-z\d-]+)+)$/i;

export const isLivyAddress = (url: string): boolean => /^\s*https?:/i.test(url);

/** The address may hold a password, so no message quotes it. */
export function parseLivyAddress(text: string): LivyAddress {
  if (!URL.canParse(text.trim()))
    throw new Failure('Write the Livy address like https://CLUSTER.azurehdinsight.net/livy.');
  const { protocol, username, password, hostname, port, origin, pathname, searchParams } = new URL(text.trim());
  if (username || password)
    throw new Failure(
      'The Livy address must not contain a user name or password. Use IIS Log: Sign In to Spark, or IISLOG_SPARK_USER and IISLOG_SPARK_PASSWORD.',
    );
  if (protocol === 'http:' && !isLoopback(hostname))
    throw new Failure(`Use https for ${hostname}: http would expose the sign-in and the logs.`);
  const tenant = searchParams.get('tenant') ?? undefined;
  if (tenant !== undefined && !TENANT.test(tenant))
    throw new Failure('In the Livy address, set tenant to an id or a domain, as in ?tenant=contoso.onmicrosoft.com.');
  searchParams.delete('tenant');
  const path = pathname.replace(/(\/(sessions|batches))?\/*$/i, '');
  return {
    server: `${hostname}:${port || (protocol === 'http:' ? 80 : 443)}`,
    base: origin + (path || (/\.azurehdinsight\.\w+$/.test(hostname) ? '/livy' : '')),
    service: /\/sparkPools\//i.test(path) ? 'synapse' : /\/lakehouses\//i.test(path) ? 'fabric' : 'livy',
    resources: Object.fromEntries([...searchParams].map(([name, value]) => [name, parseResource(name, value)])),
    tenant,
  };
}

function parseResource(name: string, value: string): string | number {
  const form = RESOURCES.get(name);
  if (!form?.test(value))
    throw new Failure(
      `After the question mark, a Livy address accepts only ${[...RESOURCES.keys()].join(', ')} and tenant, as in ?numExecutors=4&executorMemory=8g.`,
    );
  return form === COUNT ? Number(value) : value;
}
