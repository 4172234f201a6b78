import type { SchemaRow } from '../../../common/protocol/analysis';
import { codeOnly, splitStatements } from '../../../common/statements';

/** The columns of the tables that the statement at `offset` names; of `requests` while it names none. */
export function columnsInReach(schema: SchemaRow[], text: string, offset: number): SchemaRow[] {
  const statement = splitStatements(text).findLast((candidate) => candidate.offset <= offset);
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

/** `path` and, in case it starts with a table or its alias, the rest of it. */
export function readingsOf(path: string): string[] {
  return path.includes('.') ? [path, path.slice(path.indexOf('.') + 1)] : [path];
}
