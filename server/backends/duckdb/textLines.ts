import type { Column } from '../../../common/protocol/analysis';
import type { LineFormat } from '../../output/formats';
import { DUCKDB_DIALECT } from '../../sql/dialect';

/** A port of `output/formats.ts` to SQL, for ordinary values. The SQL fails on any other value. */

const { text, name: quoted } = DUCKDB_DIALECT;

const REFUSE = "error('This value needs the plain formatting.')";
/** Holds nothing that a terminal would act on. */
const PRINTABLE = String.raw`[^\p{Cc}\x{2028}-\x{202e}\x{2066}-\x{2069}]*`;

function textSql(sql: string, format: LineFormat): string {
  const fits = (pattern: string): string => `regexp_full_match(${sql}, ${text(pattern)})`;
  if (format === 'json') return `CASE WHEN ${fits(PRINTABLE)} THEN CAST(to_json(${sql}) AS VARCHAR) ELSE ${REFUSE} END`;
  // A spreadsheet does not take text that starts with one of these characters for a formula.
  const inert = String.raw`[\pL\d:/[(]${PRINTABLE}`;
  return `CASE WHEN NOT ${fits(inert)} THEN ${REFUSE}
    WHEN regexp_matches(${sql}, '[",;]') THEN '"' || replace(${sql}, '"', '""') || '"' ELSE ${sql} END`;
}

function cellSql({ name, type }: Column, format: LineFormat): string {
  const sql = quoted(name);
  const quote = format === 'json' ? '"' : '';
  const time = (fraction: string): string => `strftime(${sql}, '${quote}%Y-%m-%dT%H:%M:%S${fraction}Z${quote}')`;
  const whole = `CAST(CAST(${sql} AS BIGINT) AS VARCHAR)`;
  const spellings: Record<string, string | undefined> = {
    VARCHAR: textSql(sql, format),
    BIGINT: `CASE WHEN ${sql} BETWEEN 0 AND ${Number.MAX_SAFE_INTEGER} THEN ${whole} ELSE ${REFUSE} END`,
    // Outside this range, SQL and JavaScript switch to exponents at different sizes.
    DOUBLE: `CASE WHEN ${sql} <> 0 AND ${sql} NOT BETWEEN 0.001 AND 1e15 THEN ${REFUSE}
      WHEN ${sql} = floor(${sql}) THEN ${whole} ELSE CAST(${sql} AS VARCHAR) END`,
    TIMESTAMP: `CASE WHEN epoch_ms(${sql}) % 1000 = 0 THEN ${time('')} ELSE ${time('.%g')} END`,
  };
  return `CASE WHEN ${sql} IS NULL THEN '${format === 'json' ? 'null' : ''}' ELSE ${spellings[type] ?? REFUSE} END`;
}

/** A row as one line. In JSON, each ends in a comma. */
export function lineSql(columns: Column[], format: LineFormat): string {
  const keyOf = (name: string, index: number): string =>
    format === 'json' ? `${index > 0 ? ',' : '{'}${JSON.stringify(name)}:` : index > 0 ? ',' : '';
  const cells = columns.map((column, index) => `${text(keyOf(column.name, index))}, ${cellSql(column, format)}`);
  return `concat(${cells.join(', ')}${format === 'json' ? ", '},'" : ''})`;
}
