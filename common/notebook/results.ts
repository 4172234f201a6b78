import type { ResultSet } from '../protocol/analysis';
import { REPORTS } from '../protocol/declarations';
import { CHARTS, type CellResult, RESULT_VERSION } from '../protocol/notebook';
import type { Answer } from '../protocol/questions';
import { counted, formatCount } from '../units';

/** Validates a stored result, which may come from anyone. Returns undefined if this version cannot read it. */
export function storedResult(stored: unknown): CellResult | undefined {
  const result = stored as Partial<CellResult> | null;
  const isTexts = (list: unknown): boolean => Array.isArray(list) && list.every((item) => typeof item === 'string');
  const isWhole =
    result?.version === RESULT_VERSION &&
    [result.logs, result.notes, result.notices].every(isTexts) &&
    Array.isArray(result.columns) &&
    isTexts(result.columns.map((column) => column?.name)) &&
    Array.isArray(result.rows) &&
    result.rows.every((row) => Array.isArray(row) && row.length === result.columns?.length) &&
    CHARTS.some((chart) => chart === result.chart) &&
    [result.about, result.asked?.values, result.asked?.filter?.conditions].every(Boolean);
  return isWhole ? (result as CellResult) : undefined;
}

export function withColumns({ columns, rows }: ResultSet, names: string[]): ResultSet {
  const indexes = names.map((name) => columns.findIndex((column) => column.name === name)).filter((at) => at >= 0);
  return { columns: indexes.map((at) => columns[at]), rows: rows.map((row) => indexes.map((at) => row[at])) };
}

/** Drops the columns of a finding that only serve to find its log lines. */
export function readable(name: string, set: ResultSet): ResultSet {
  return name === 'findings' ? withColumns(set, Object.keys(REPORTS.findings.columns)) : set;
}

/** Describes how many rows are shown, and out of how many. */
export function describeExtent({ rows, total }: Answer, shown = rows.length): string {
  if (total === shown) return counted(shown, 'row');
  if (total !== undefined) return `The first ${formatCount(shown)} of ${counted(total, 'row')}`;
  return `The first ${counted(shown, 'row')}`;
}
