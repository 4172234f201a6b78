import { equals } from '../../../common/protocol/filter';
import { MINUTE_MS } from '../../../common/time';
import { counted, formatDuration } from '../../../common/units';
import { isIis } from '../../formats/producers';
import { restarts } from '../restarts';
import { during, minuteText } from './evidence';
import { type Incident, harmOfWaiting } from './incident';
import { median } from './numbers';
import type { Bucket, Series } from './series';
import { type Subject, onSite } from './subject';

/** IIS ends an idle worker after 20 minutes, and some hosts sooner. */
const IDLE_MS = 15 * MINUTE_MS;
const MIN_TIMES = 2;
/** How much more often than any other minute a first minute must stall, and how often at least. */
const TIMES_CHANCE = 2.5;
const MIN_SHARE_OF_STARTS = 0.2;
const LISTED = 5;
const LINKED = 12;

/** The minutes in which a site stalled right after a pause or restart; none where that is chance. */
export async function coldStartsIn(subject: Subject, { site, buckets: all }: Series): Promise<Bucket[]> {
  const buckets = all.filter(({ served }) => served > 0);
  const stalls = buckets.filter(({ stall_ms }) => stall_ms !== null);
  if (stalls.length < MIN_TIMES) return [];
  const { rows } = await restarts(subject.context, { filter: subject.filter });
  const size = buckets[0].to - buckets[0].from;
  const restarted = new Set(
    rows
      .filter((row) => site === null || row.site === site)
      .map(({ timestamp }) => Math.floor(Date.parse(timestamp) / size) * size),
  );
  let starts = 0;
  const cold = buckets.flatMap((bucket, index) => {
    if (index > 0 && bucket.from - buckets[index - 1].to < IDLE_MS && !restarted.has(bucket.from)) return [];
    starts++;
    // A request is logged when it ends, so a quick one may stand before the one that waited.
    return buckets.slice(index, index + 2).find(({ from, stall_ms }) => stall_ms !== null && from <= bucket.to) ?? [];
  });
  const chance = (stalls.length - cold.length + 1) / (buckets.length - starts + 1);
  const isPattern =
    cold.length >= MIN_TIMES && cold.length / starts >= Math.max(MIN_SHARE_OF_STARTS, TIMES_CHANCE * chance);
  return isPattern ? [...new Set(cold)] : [];
}

export async function explainColdStarts(
  subject: Subject,
  { site, buckets }: Series,
  cold: Bucket[],
): Promise<Incident> {
  const waitOf = (bucket: Bucket): number => bucket.stall_ms ?? 0;
  const longest = cold.toSorted((a, b) => waitOf(b) - waitOf(a));
  const linked = longest.slice(0, LINKED);
  const isStall = linked.map((bucket) => `${during(bucket)} AND time_taken = ${waitOf(bucket)}`).join(' OR ');
  const lines = await subject.context.rows<{ timestamp: string; producer: string }>(
    `SELECT DISTINCT timestamp, producer ${subject.from(onSite(subject, site), `(${isStall})`)} ORDER BY 1`,
  );
  const span = { from: cold[0].from, to: cold[cold.length - 1].to };
  const isOneDay = minuteText(span.from).slice(0, 10) === minuteText(span.to - 1).slice(0, 10);
  const listed = longest
    .slice(0, LISTED)
    .sort((a, b) => a.from - b.from)
    .map((bucket) => `${minuteText(bucket.from).slice(isOneDay ? 11 : 0)} (${formatDuration(waitOf(bucket))})`);
  const typical = median(cold.map(waitOf));
  // An application that restarts by itself leaves no mark in the log.
  const alike = buckets.filter((bucket) => waitOf(bucket) >= typical / 2 && !cold.includes(bucket)).length;
  const others =
    alike > 0
      ? `. ${counted(alike, 'other minute has', 'other minutes have')} such a wait, as when the application restarts`
      : '';
  const advice = isIis(lines[0]?.producer) ? ". The application pool's idle time-out and preloading decide this" : '';
  return {
    kind: 'cold-start',
    ...span,
    site,
    conditions: [
      { field: 'time_taken', operator: '>=', value: String(waitOf(linked[linked.length - 1])) },
      ...lines.map(({ timestamp }) => equals('timestamp', timestamp)),
    ],
    detail: `the first request after a pause or restart was slow ${counted(cold.length, 'time')}, typically ${formatDuration(typical)}${cold.length > LISTED ? '; the longest' : ''}: ${listed.join(', ')} UTC${advice}${others}`,
    harm: harmOfWaiting(typical, cold.length, cold.length),
  };
}
