import { codeOnly } from '../../../common/statements';
import { QueryFailure } from '../backend';
import type { Cluster } from './cluster';
import { TOKEN, isQuery } from './tokens';
import { SparkFailure } from './transport';

/** These functions run code, read files or secrets, call other servers, or can build the name of one that does. */
const FORBIDDEN_FUNCTIONS = [
  ...['reflect', 'try_reflect', 'java_method', 'identifier', 'python_worker_logs'],
  ...['from_xml', 'to_xml', 'schema_of_xml', 'from_protobuf', 'to_protobuf', 'from_avro', 'to_avro', 'schema_of_avro'],
  ...[
    'read_\\w+',
    'cloud_files\\w*',
    'secret',
    'try_secret',
    'list_secrets',
    'http_request',
    'remote_query',
    'ai_\\w+',
  ],
];

/** SQL that users know from DuckDB, and the Spark version that added it. Older versions give misleading errors. */
const NEWER_SQL: [name: string, RegExp, since: string][] = [
  ['OFFSET', /\bOFFSET\s+\d/i, '3.4'],
  ['GROUP BY ALL', /\bGROUP\s+BY\s+ALL\b/i, '3.4'],
  ['ORDER BY ALL', /\bORDER\s+BY\s+ALL\b/i, '3.4'],
  ['SELECT * EXCEPT', /\*\s*EXCEPT\b/i, '4.0'],
];

const ONLY_THE_LOGS = 'a query reads the loaded logs only';

/**
 * Lets Spark check the statement: `DESCRIBE QUERY` accepts only queries, and the plan shows what it reads. Forbidden
 * functions are refused first, because Spark may call a function while it plans.
 */
export async function vetStatement(cluster: Cluster, sql: string, signal?: AbortSignal): Promise<void> {
  if (!isQuery(sql))
    throw new QueryFailure('Only SELECT is allowed: a query reads the loaded logs and changes nothing.', 0);
  if (sql.toLowerCase().includes(cluster.id)) throw new QueryFailure(`That table is not allowed: ${ONLY_THE_LOGS}.`, 0);
  const installed = await cluster.rows<{ function: string }>('SHOW USER FUNCTIONS', { signal });
  refuseCalls(sql, [...FORBIDDEN_FUNCTIONS, ...installed.flatMap((row) => /\w+(?=`?$)/.exec(row.function) ?? [])]);

  await cluster.withoutFiles(`DESCRIBE QUERY\n${sql}`, { signal }).catch((error: unknown) => {
    throw error instanceof SparkFailure ? (tooNewFor(cluster, sql) ?? failureIn(sql, error, 1)) : error;
  });
  const explained = await cluster.withoutFiles<{ plan: string }>(`EXPLAIN EXTENDED\n${sql}`, { signal });
  const plan = explained.map((row) => row.plan).join('\n');
  if (!plan.includes('== Analyzed Logical Plan =='))
    throw new QueryFailure(`Spark cannot plan the query. ${plan.slice(0, 300)}`, 0);
  // Text in a query can add lines to a plan but not hide one, so it can only cause a refusal.
  if (/^[ :|+'!-]*ScriptTransformation /m.test(plan))
    throw new QueryFailure(`TRANSFORM is not allowed: ${ONLY_THE_LOGS}.`, 0);
  const foreign = /^[ :|+-]*SubqueryAlias (.*\..*)$/m.exec(plan)?.[1];
  if (foreign) throw new QueryFailure(`The table ${foreign} is not allowed: ${ONLY_THE_LOGS}.`, 0);
}

function tooNewFor(cluster: Cluster, sql: string): QueryFailure | undefined {
  for (const [name, pattern, since] of NEWER_SQL) {
    const at = codeOnly(sql).search(pattern);
    if (at >= 0 && cluster.isOlderThan(since))
      return new QueryFailure(`${name} needs Spark ${since}, and this cluster runs ${cluster.version}.`, at);
  }
  return undefined;
}

/** Also searches strings and comments, so that safety does not depend on tokenizing them exactly as Spark does. */
function refuseCalls(sql: string, names: string[]): void {
  const opening = '["`]?\\s*(?:\\(|--|/\\*)';
  const named = new RegExp(`\\b(${names.join('|')})${opening}`, 'iu').exec(sql);
  if (named) throw new QueryFailure(`${named[1]}() is not allowed: ${ONLY_THE_LOGS}.`, named.index);
  const qualified = qualifiedCallIn(sql);
  if (qualified !== undefined)
    throw new QueryFailure(`A function of another schema is not allowed: ${ONLY_THE_LOGS}.`, qualified);
}

/** Finds a call of the form `schema.name(`. Strings are skipped here, because dotted names are common in them. */
function qualifiedCallIn(sql: string): number | undefined {
  const tokens = [...sql.matchAll(TOKEN)].filter(([token]) => !token.startsWith('--'));
  const comment = tokens.find(([token]) => token === '/*');
  if (comment) {
    // Block comments can nest or be hints. Only a simple one is certain to end where it seems to.
    const plain = /^\/\*(?!\+)(?:(?!\/\*)[^])*?\*\//.exec(sql.slice(comment.index))?.[0];
    if (!plain) throw new QueryFailure('Hints and nested comments are not allowed in a query on Spark.', comment.index);
    return qualifiedCallIn(
      sql.slice(0, comment.index) + ' '.repeat(plain.length) + sql.slice(comment.index + plain.length),
    );
  }
  const isCall = (index: number): boolean => tokens[index + 2]?.[0] === '(' && !/^(\d+|\*)$/.test(tokens[index + 1][0]);
  return tokens.find(([token], index) => token === '.' && isCall(index))?.index;
}

/** Strips the plan from Spark's error and locates the error in `sql`. `skipped` lines were put before `sql`. */
export function failureIn(sql: string, { message, condition }: SparkFailure, skipped = 0): QueryFailure {
  const [, line, column] = /\bline (\d+),? pos(?:ition)? (\d+)/.exec(message) ?? [];
  const lines = sql.split('\n').slice(0, Math.max(0, Number(line) - 1 - skipped));
  const offset = line ? lines.reduce((sum, text) => sum + text.length + 1, Number(column)) : undefined;
  const complaint = message
    .trim()
    .split(/\s*(?:SQLSTATE:|== SQL)|; line \d+ pos \d+|\(line \d+, pos \d+\)|;\n|\n\tat /)[0]
    .replace(/^Job aborted due to stage failure: .*?\): [\w.$]+: /, '')
    // Spark 3 suggests every column.
    .replace(/(following\? \[(?:[^,]+, ){4}[^,]+), .*\]/, '$1]');
  if (condition !== 'TABLE_OR_VIEW_NOT_FOUND') return new QueryFailure(complaint, offset);
  return new QueryFailure(
    `${complaint.split(' Verify ')[0].replace(/\.?$/, '.')} A query reads the loaded logs only.`,
    offset,
  );
}
