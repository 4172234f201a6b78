import type { Column } from '../../../common/protocol/analysis';
import { DUCKDB_DIALECT } from '../../sql/dialect';

/** DuckDB reads every path as a pattern, and the cache may be in a folder such as `logs [1]`. */
export const escapeGlob = (path: string): string => path.replace(/[[*?]/g, '[$&]');

export const readParquetSql = (paths: string[]): string =>
  `read_parquet([${paths.map((path) => DUCKDB_DIALECT.text(escapeGlob(path))).join(', ')}], hive_partitioning = false)`;

/** A sum of whole numbers has 128 bits, which DuckDB would save as DOUBLE. It gets the first of these types that holds it. */
export const WHOLE_NUMBER_TYPES = ['BIGINT', 'DECIMAL(38,0)', 'VARCHAR'];

/** Selects a column for an export, with `wholeType` for the 128-bit numbers at any depth in it. */
export function parquetColumnSql({ name, type }: Column, wholeType: string): string {
  const column = DUCKDB_DIALECT.name(name);
  const saved = type.replace(/"[^"]*"|'[^']*'|\b(U?HUGEINT)\b/g, (all, huge?: string) => (huge ? wholeType : all));
  if (saved === type) return column;
  // SQL has no way to write the type of a struct without names.
  let unnamed = 0;
  return `CAST(${column} AS ${saved.replace(/(?<=\(|, )""(?= )/g, () => `_${unnamed++}`)}) AS ${column}`;
}
