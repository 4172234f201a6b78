import { BUCKETS } from '../../common/protocol/declarations';
import type { Filter } from '../../common/protocol/filter';
import type { ReportArguments, ReportResult, RowOf } from '../../common/protocol/reports';
import { HAS_LATENCY } from '../sql/meaning';
import { type TimeAxis, bucketNumberSql, chooseTimeAxis } from './buckets';
import { type ReportContext, timeTakenNotices, wholeTable } from './context';
import { edgesAround, stepSql } from './distribution';
import { minuteSql } from './fields';
import { statsOfTimesSql, timesSql } from './timeStats';
import { fromRequests } from './where';

const FIGURES = ['errors', 'mean_ms', 'p50_ms', 'p95_ms', 'p99_ms'];

/** The SQL of the lines and of the heat map. Both are computed from the same counts of requests by time and time taken. */
function overTimeSql(
  context: ReportContext,
  filter: Filter,
  bucketMs: number | 'folded',
): Record<'lines' | 'cells' | 'both', string> {
  const { dialect } = context;
  const [slot, bucket] =
    bucketMs === 'folded'
      ? [minuteSql(dialect), 'slot']
      : [bucketNumberSql(context, bucketMs), dialect.fromEpochMs(`slot * ${bucketMs}`)];
  const query = { filter, keys: { slot }, where: ['timestamp IS NOT NULL'], errors: true };
  const times = `WITH times AS (\n    ${timesSql(context, query)}\n)`;
  const lines = `SELECT ${bucket} AS bucket, count, ${FIGURES.join(', ')}\nFROM (\n${statsOfTimesSql('times', query)}\n) AS slots`;
  const cells = `SELECT ${bucket} AS bucket, ${stepSql()} AS from_ms, CAST(sum(n) AS BIGINT) AS count
FROM times WHERE time_taken IS NOT NULL GROUP BY 1, 2`;
  return {
    lines: `${times}\n${lines}\nORDER BY 1`,
    cells: `${times}\n${cells}\nORDER BY 1, 2`,
    both: `${times}\nSELECT *, NULL AS from_ms FROM (${lines}) AS figures
UNION ALL SELECT bucket, count, ${FIGURES.map(() => 'NULL').join(', ')}, from_ms FROM (${cells}) AS cells
ORDER BY bucket, from_ms`,
  };
}

/** The panel needs both, so one cached query serves them. Only for automatic buckets: others could give far too many cells. */
const linesAndCells = (
  context: ReportContext,
  both: string,
): Promise<(RowOf<'latency'> & { from_ms: number | null })[]> => context.remembered(both);

export async function heatMap(
  context: ReportContext,
  { filter, bucket }: ReportArguments<'heatMap'>,
): Promise<ReportResult<'heatMap'>> {
  const { filter: charted, bucketMs, strays, notices } = await chooseTimeAxis(context, filter, bucket);
  const { cells, both } = overTimeSql(context, charted, bucketMs);
  const rows =
    bucket === 'auto'
      ? (await linesAndCells(context, both)).flatMap(({ bucket: time, from_ms, count }) =>
          from_ms === null ? [] : { bucket: time as string, from_ms, count },
        )
      : await context.rows<RowOf<'heatMap'>>(cells);
  return {
    ...wholeTable(rows, cells, notices),
    bucketMs,
    strays,
    edges: edgesAround(rows.map(({ from_ms }) => from_ms)),
  };
}

export async function latency(
  context: ReportContext,
  { filter, bucket }: ReportArguments<'latency'>,
): Promise<ReportResult<'latency'>> {
  const folded = bucket === 'minute-of-hour';
  const axis: TimeAxis = folded
    ? { filter, bucketMs: BUCKETS['1m'], notices: [] }
    : await chooseTimeAxis(context, filter, bucket);
  const { bucketMs, strays } = axis;
  const { lines: sql, both } = overTimeSql(context, axis.filter, folded ? 'folded' : bucketMs);
  const rows =
    bucket === 'auto'
      ? (await linesAndCells(context, both)).flatMap(({ from_ms, ...line }) => (from_ms === null ? line : []))
      : await context.rows<RowOf<'latency'>>(sql);
  const [{ untimed }] = await context.remembered<{ untimed: number }>(
    `SELECT count(*) AS untimed ${fromRequests(context, { source: filter.source, conditions: [] }, 'timestamp IS NULL')}`,
  );
  const notices = [...timeTakenNotices(context, filter), ...axis.notices];
  if (untimed > 0) notices.push(`${untimed} entries have no date or time, so they are not counted in any time bucket.`);
  return { ...wholeTable(rows, sql, notices), bucketMs, strays };
}

/** The `AverageTime` view. */
export function averageTimeSql(context: ReportContext): string {
  return `SELECT ${minuteSql(context.dialect)} AS Minutes, round(sum(time_taken * weight) / sum(weight), 6) AS ${context.dialect.name('Time')}
${fromRequests(context, { conditions: [] }, 'timestamp IS NOT NULL', HAS_LATENCY)}
GROUP BY 1
ORDER BY 1`;
}
