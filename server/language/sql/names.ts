import type { SchemaRow } from '../../../common/protocol/analysis';
import { codeOnly, statementAt } from '../../../common/statements';

/** Lists the columns of the tables that the statement at `offset` names, or of `requests` if it names none. */
export function columnsInScope(schema: SchemaRow[], text: string, offset: number): SchemaRow[] {
  const statement = statementAt(text, offset);
  const words = new Set(
    codeOnly(statement?.sql ?? '')
      .toLowerCase()
      .match(/\w+/g),
  );
  const named = schema.filter((row) => words.has(row.table.toLowerCase()));
  return named.length > 0 ? named : schema.filter((row) => row.table === 'requests');
}

/** The dotted name that ends at `offset`, spelled as schema paths are: `request[1].url` is `request[].url`. */
export function pathBefore(text: string, offset: number): string {
  const before = text.slice(Math.max(0, offset - 500), offset);
  return (/(?:[\w.]|\[\d+\])*$/.exec(before)?.[0] ?? '').replace(/\[\d+\]/g, '[]').toLowerCase();
}

/** Returns `path`, and also the path without its first part, which may be a table or an alias. */
export function candidatePaths(path: string): string[] {
  return path.includes('.') ? [path, path.slice(path.indexOf('.') + 1)] : [path];
}
