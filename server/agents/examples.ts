import type { Work } from '../../common/protocol/catalog';
import { REPORTS } from '../../common/protocol/declarations';
import type { Filter } from '../../common/protocol/filter';
import { type Answer, type Asked, findReport } from '../../common/protocol/questions';
import type { Cell, Place } from '../../common/protocol/reports';
import { rowObjects } from '../../common/resultSet';
import { createRowFilter } from '../../common/rowFilter';
import type { Analysis } from '../analysis/analysis';
import type { ReportContext } from '../reports/context';
import { fromRequests } from '../reports/where';

type Row = Record<string, Cell>;

/** Sorting costs a full pass over the logs for each row, so it is done only for findings, which are few. */
function exampleSql(context: ReportContext, filter: Filter, row: Row): string {
  if (typeof row.max_ms === 'number') return fromRequests(context, filter, `time_taken >= ${Math.floor(row.max_ms)}`);
  if (typeof row.after_p95_ms === 'number')
    return fromRequests(context, filter, `time_taken >= ${Math.floor(row.after_p95_ms)}`);
  const order = row.category === 'slow' ? 'time_taken DESC' : 'timestamp';
  return fromRequests(context, filter) + (row.kind ? `\nORDER BY ${order} NULLS LAST, file, line` : '');
}

/** Adds the file and line of an example request to each aggregated row. A row about time taken gets a slow request. */
export async function withExamples(analysis: Analysis, asked: Asked, answer: Answer, work: Work): Promise<Row[]> {
  const rows = rowObjects<Row>(answer);
  const report = findReport(asked);
  const filterOf = createRowFilter(asked, answer.about);
  if (!filterOf || rows.length === 0 || 'line' in rows[0] || report === 'latency') return rows;
  const places = await analysis.use(work, (context) => {
    const selects = rows.map(
      (row, index) => `(SELECT ${index} AS n, file, line ${exampleSql(context, filterOf(row), row)} LIMIT 1)`,
    );
    return context.rows<Place & { n: number }>(selects.join('\nUNION ALL\n'));
  });
  return rows.map((row, index) => {
    const { file = null, line = null } = places.find(({ n }) => n === index) ?? {};
    if (report !== 'findings') return { ...row, file, line };
    const finding = Object.fromEntries(Object.keys(REPORTS.findings.columns).map((name) => [name, row[name]]));
    const { from = null, to = null } = filterOf(row);
    return { ...finding, requests: { filter: row.filter, from, to }, file, line };
  });
}
