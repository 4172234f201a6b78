import { DUCKDB_DIALECT } from '../../sql/dialect';
import { QueryFailure } from '../backend';
import type { Database } from './database';

/** The table functions that touch nothing but their arguments. */
const PURE_TABLE_FUNCTIONS = new Set(['range', 'generate_series', 'unnest', 'json_each', 'json_tree', 'repeat']);

/** DuckDB names the functions that take or give SQL as text after it, such as `json_serialize_plan`. */
const ABOUT_SQL = /(^|_)(sql|plan|query|statement|execute|eval)(_|$)/i;

/** The catalogs and schemas that a query may put before the name of a table. */
const SCHEMAS = new Set(['', 'memory', 'system', 'temp', 'main', 'information_schema', 'pg_catalog']);

interface Parsed {
  error: boolean;
  error_type?: string;
  statements?: unknown[];
}

interface TreeNode {
  type?: unknown;
  query_location?: number;
  table_name?: string;
  schema_name?: string;
  catalog_name?: string;
  function_name?: string;
  function?: { function_name?: string };
}

/**
 * The database already keeps SQL to the loaded logs' segments. A statement could still write, or read the rows of
 * other logs that share a segment, so only one SELECT over named tables is let through, judged by DuckDB's own parser.
 */
export async function vetStatement(database: Database, sql: string, signal?: AbortSignal): Promise<void> {
  if (sql.includes('\0')) throw new QueryFailure('The query holds a NUL character.', sql.indexOf('\0'));
  let json = '';
  for await (const { rows } of database.run(`SELECT json_serialize_sql(${DUCKDB_DIALECT.text(sql)})`, signal))
    json += rows[0][0] as string;
  const parsed = JSON.parse(json) as Parsed;
  // A syntax error is left to `prepare`, which says where it is.
  if (parsed.error && parsed.error_type !== 'parser')
    throw new QueryFailure('Only SELECT is allowed: a query reads the loaded logs and changes nothing.', 0);
  if (!parsed.error && parsed.statements?.length !== 1) throw new QueryFailure('Give exactly one SELECT statement.', 0);
  const offsetOf = (node: TreeNode): number => Buffer.from(sql).subarray(0, node.query_location).toString().length;
  for (const node of walkNodes(parsed.statements)) {
    const name = node.function?.function_name ?? '';
    if (node.type === 'TABLE_FUNCTION' && !PURE_TABLE_FUNCTIONS.has(name.toLowerCase())) {
      throw new QueryFailure(`${name}() is not allowed: a query reads the loaded logs only.`, offsetOf(node));
    }
    if (ABOUT_SQL.test(node.function_name ?? '')) {
      throw new QueryFailure(`${node.function_name}() is not allowed: it handles SQL as text.`, offsetOf(node));
    }
    if (node.type === 'BASE_TABLE' && mayNameFile(node)) {
      throw new QueryFailure('Reading a file is not allowed: a query reads the loaded logs only.', offsetOf(node));
    }
  }
  await database.prepare(sql, signal);
  if (parsed.error) throw new QueryFailure('The query could not be parsed.', 0);
}

/** DuckDB takes a table that it does not know for a file, and joins the parts of its name with dots. */
function mayNameFile({ catalog_name = '', schema_name = '', table_name = '' }: TreeNode): boolean {
  return /[/\\.]/.test(table_name) || ![catalog_name, schema_name].every((name) => SCHEMAS.has(name.toLowerCase()));
}

function* walkNodes(tree: unknown): Generator<TreeNode> {
  for (const pending = [tree]; pending.length > 0;) {
    const node = pending.pop();
    if (typeof node !== 'object' || node === null) continue;
    yield node;
    for (const child of Object.values(node)) pending.push(child);
  }
}
