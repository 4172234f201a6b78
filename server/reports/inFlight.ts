import type { LogFile } from '../../common/protocol/catalog';
import { BUCKETS, MIN_LASTING_MS } from '../../common/protocol/declarations';
import type { Filter } from '../../common/protocol/filter';
import type { ReportArguments, ReportResult, RowOf } from '../../common/protocol/reports';
import { DAY_MS, isoTime, parseMoment } from '../../common/time';
import { NCSA, W3CLOGGER } from '../formats/producers';
import { HELD_OPEN } from '../sql/meaning';
import { chooseTimeAxis } from './buckets';
import { COUNT, type ReportContext, chosenSources, entryCount, timeTakenNotices, wholeTable } from './context';
import { fromRequests } from './where';

/** The peak is that of the busiest slot. Slots are as short as they can be while at most this many are in use. */
const MAX_SLOTS = 30_000;
/** A log with so few entries cannot use many slots, however long its period is. */
const MAX_ENTRIES_BY_SECOND = 300_000;
/** How far outside a period the requests that were in flight in it are looked for. */
const MAX_REQUEST_MS = DAY_MS;

/** Most logs stamp a request when it ends. In NCSA, nginx does so and logs seconds, while Apache logs a smaller unit. */
const stampsStart = ({ producers, timeTakenUnit }: LogFile): boolean =>
  producers.includes(W3CLOGGER.name) || (producers.includes(NCSA.name) && timeTakenUnit !== 's');

/** When a request began, in milliseconds. */
function startSql({ catalog, dialect }: ReportContext, filter: Filter): string {
  const sources = chosenSources(catalog, filter);
  const files = sources.includes('logs') ? catalog.files.filter(stampsStart).map(({ file }) => file) : [];
  const isStart = [
    ...(sources.includes('telemetry') ? ["source = 'telemetry'"] : []),
    ...(files.length > 0 ? [dialect.isOneOf('file', files)] : []),
  ];
  const before = isStart.length > 0 ? `CASE WHEN ${isStart.join(' OR ')} THEN 0 ELSE time_taken END` : 'time_taken';
  return `${dialect.epochMs('timestamp')} - CAST(${before} AS BIGINT)`;
}

/** A request can be in flight during a period, and yet be stamped outside it. */
function widen(filter: Filter): Filter {
  const shift = (time: string | undefined, ms: number): string | undefined => time && isoTime(parseMoment(time) + ms);
  return { ...filter, from: shift(filter.from, -MAX_REQUEST_MS), to: shift(filter.to, MAX_REQUEST_MS) };
}

function chooseSlotMs(context: ReportContext, spanMs: number, bucketMs: number): number {
  const fits = (size: number): boolean => entryCount(context) <= MAX_ENTRIES_BY_SECOND || spanMs / size <= MAX_SLOTS;
  return Math.min(bucketMs, Object.values(BUCKETS).find(fits) ?? bucketMs);
}

/**
 * How many requests were being served at once. A brief request adds its time to the slot of its time stamp, which is
 * cheap. A lasting one raises a level in the slot in which it starts, and lowers it in the one in which it ends.
 */
export async function inFlight(
  context: ReportContext,
  { filter }: ReportArguments<'inFlight'>,
): Promise<ReportResult<'inFlight'>> {
  const { divide, eachNumber, epochMs, fromEpochMs } = context.dialect;
  const { extent, filter: charted, bucketMs, strays, notices: ofAxis } = await chooseTimeAxis(context, filter);
  const notices = [...timeTakenNotices(context, filter), ...ofAxis];
  if (!extent || extent.last < extent.first)
    return { ...wholeTable([], '', notices), bucketMs, strays, slotMs: bucketMs, heldOpen: 0 };

  const [first, last] = [extent.first, extent.last].map((time) => Math.floor(time / bucketMs));
  const [from, to] = [first * bucketMs, (last + 1) * bucketMs];
  const slotMs = chooseSlotMs(context, to - from, bucketMs);
  const perBucket = bucketMs / slotMs;
  const isAskedFor = filter.conditions.some(({ field }) => field.toLowerCase() === 'held-open');
  const isHeldOpen = isAskedFor ? 'false' : HELD_OPEN;
  const isLasting = `time_taken >= ${MIN_LASTING_MS}`;
  // Times count from the start of the axis, and a request that began earlier is cut off there.
  const sql = `WITH spans AS (
  SELECT ${divide('greatest(start_ms, 0)', slotMs)} AS start_slot, ${divide('end_ms', slotMs)} AS end_slot, sum(weight) AS n,
    sum(weight * (greatest(start_ms, 0) % ${slotMs})) AS before_start_ms, sum(weight * (end_ms % ${slotMs})) AS before_end_ms
  FROM (
    SELECT weight, start_ms, start_ms + CAST(time_taken AS BIGINT) AS end_ms
    FROM (SELECT weight, time_taken, ${startSql(context, filter)} - (${from}) AS start_ms
${fromRequests(context, widen(charted), isLasting, `NOT ${isHeldOpen}`)}) AS started
  ) AS timed
  WHERE end_ms > 0 AND start_ms < ${to - from}
  GROUP BY 1, 2
), changes AS (
  SELECT start_slot AS slot, n AS rise, -before_start_ms AS extra_ms FROM spans
  UNION ALL SELECT end_slot, -n, before_end_ms FROM spans
  UNION ALL SELECT ${divide(`(${epochMs('timestamp')} - (${from}))`, slotMs)}, 0, sum(weight * time_taken)
${fromRequests(context, charted, `time_taken < ${MIN_LASTING_MS}`, 'timestamp IS NOT NULL')} GROUP BY 1
  UNION ALL SELECT edge * ${perBucket}, 0, 0 FROM (SELECT ${eachNumber('0', String(last - first + 1))} AS edge) AS edges
), levels AS (
  SELECT slot, sum(sum(rise)) OVER (ORDER BY slot ROWS UNBOUNDED PRECEDING) AS level, sum(extra_ms) AS extra_ms,
    lead(slot) OVER (ORDER BY slot) - slot AS slots
  FROM changes GROUP BY slot
)
SELECT ${fromEpochMs(`CAST(${divide('slot', perBucket)} AS BIGINT) * ${bucketMs} + (${from})`)} AS bucket,
  round(CAST(sum(level * slots * ${slotMs} + extra_ms) AS DOUBLE) / ${bucketMs}, 3) AS mean,
  round(max(greatest(level + CAST(extra_ms AS DOUBLE) / ${slotMs}, CASE WHEN slots > 1 THEN level ELSE 0 END)), 3) AS peak
FROM levels WHERE slot < ${(to - from) / slotMs}
GROUP BY 1
ORDER BY 1`;
  const [rows, [{ heldOpen }]] = await Promise.all([
    context.rows<RowOf<'inFlight'>>(sql),
    context.rows<{ heldOpen: number }>(
      `SELECT ${COUNT} AS heldOpen ${fromRequests(context, charted, isLasting, isHeldOpen)}`,
    ),
  ]);
  return { ...wholeTable(rows, sql, notices), bucketMs, strays, slotMs, heldOpen };
}
