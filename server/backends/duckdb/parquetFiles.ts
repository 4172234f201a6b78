import { DUCKDB_DIALECT } from '../../sql/dialect';

/** DuckDB reads every path as a pattern, and the cache may be in a folder such as `logs [1]`. */
export const escapeGlob = (path: string): string => path.replace(/[[*?]/g, '[$&]');

export const readParquetSql = (paths: string[]): string =>
  `read_parquet([${paths.map((path) => DUCKDB_DIALECT.text(escapeGlob(path))).join(', ')}], hive_partitioning = false)`;
