import type { FindingKind } from '../../../common/protocol/declarations';
import type { ReportArguments, ReportResult, RowOf } from '../../../common/protocol/reports';
import { isoTime } from '../../../common/time';
import { type ReportContext, wholeTable } from '../context';
import { periodSql } from '../where';
import { type Cause, type Comparison, findCause } from './cause';
import { describe, describePeriod } from './describe';
import { type Anomaly, scan } from './signals';

const HOUR_MS = 3_600_000;
const MAX_FINDINGS = 12;
/** How much one request too many of each kind matters. */
const GRAVITY: Record<FindingKind, number> = { 'error-burst': 4, 'latency-spike': 1.5, 'traffic-surge': 1 };
const ALSO: Record<FindingKind, string> = {
  'error-burst': 'errors',
  'latency-spike': 'latency',
  'traffic-surge': 'traffic',
};

interface Incident {
  anomaly: Anomaly;
  cause?: Cause;
  detail: string;
  also: Set<string>;
}

const importance = (anomaly: Anomaly): number => (anomaly.observed - anomaly.expected) * GRAVITY[anomaly.kind];
const overlap = (a: Anomaly, b: Anomaly): boolean => a.from < b.to && b.from < a.to;

export async function findings(
  context: ReportContext,
  { filter }: ReportArguments<'findings'>,
): Promise<ReportResult<'findings'>> {
  const scanned = await scan(context, filter);
  const anomalies = distinctAnomalies(scanned.anomalies);
  const incidents: Incident[] = [];
  const repeats = new Set<Anomaly>();
  let unexamined = 0;
  for (const anomaly of anomalies.toSorted((a, b) => importance(b) - importance(a))) {
    if (repeats.has(anomaly)) continue;
    const sameTime = incidents.find((incident) => overlap(incident.anomaly, anomaly));
    if (incidents.length >= MAX_FINDINGS) {
      if (!sameTime) unexamined++;
      continue;
    }
    const comparison = comparisonFor(anomaly, anomalies);
    const causes = await findCause(context, filter, scanned, anomaly, comparison);
    let detail = causes && (await describe(context, filter, anomaly, comparison, causes));
    const hourly = hourlyRepeats(anomaly, anomalies);
    for (const repeat of hourly) repeats.add(repeat);
    if (!causes || !detail) continue;
    if (hourly.length > 0) detail += `. It recurs at this minute in ${hourly.length} other hours, like a scheduled job`;
    const cause =
      causes.cause ?? (anomaly.kind === 'error-burst' && (causes.status?.share ?? 0) > 0.5 ? causes.status : undefined);
    // Two things at once are one incident, unless their causes rule that out.
    const isApart = cause && sameTime?.cause?.field === cause.field && sameTime.cause.value !== cause.value;
    if (sameTime && !isApart) sameTime.also.add(ALSO[anomaly.kind]);
    else incidents.push({ anomaly, cause, detail, also: new Set() });
  }
  const notices =
    unexamined > 0 ? [`${unexamined} smaller anomalies are not listed. Narrow the period to see them.`] : [];
  return wholeTable(incidents.map(findingOf), scanned.sql, notices);
}

/** Several signals of one kind see the same incident; the clearest view of it is kept. */
function distinctAnomalies(anomalies: Anomaly[]): Anomaly[] {
  const kept: Anomaly[] = [];
  for (const anomaly of anomalies.toSorted((a, b) => b.evidence - a.evidence)) {
    if (!kept.some((other) => other.kind === anomaly.kind && overlap(other, anomaly))) kept.push(anomaly);
  }
  return kept;
}

function hourlyRepeats(anomaly: Anomaly, anomalies: Anomaly[]): Anomaly[] {
  const isBrief = ({ from, to }: Anomaly): boolean => to - from <= HOUR_MS / 4;
  const minutesApart = (other: Anomaly): number =>
    Math.abs(((Math.abs(other.from - anomaly.from) + HOUR_MS / 2) % HOUR_MS) - HOUR_MS / 2) / 60_000;
  const repeats = anomalies.filter(
    (other) => other !== anomaly && other.kind === anomaly.kind && isBrief(other) && minutesApart(other) <= 1,
  );
  const alike = repeats.filter((other) => importance(other) * 5 >= importance(anomaly));
  return isBrief(anomaly) && alike.length >= 3 ? repeats : [];
}

/** The hours on both sides, without the other anomalies in them. */
function comparisonFor(anomaly: Anomaly, anomalies: Anomaly[]): Comparison {
  const reach = Math.max(3 * HOUR_MS, 2 * (anomaly.to - anomaly.from));
  const surroundings = { ...anomaly, from: anomaly.from - reach, to: anomaly.to + reach };
  const others = anomalies.filter((other) => overlap(other, surroundings) && !overlap(other, anomaly));
  const terms = [
    periodSql(surroundings.from, surroundings.to),
    ...others.map((other) => `NOT ${periodSql(other.from, other.to)}`),
  ];
  return { inside: periodSql(anomaly.from, anomaly.to), around: `(${terms.join(' AND ')})` };
}

function findingOf({ anomaly, cause, detail, also }: Incident): RowOf<'findings'> {
  const whole = also.size > 0 ? `${detail}. At the same time, ${[...also].join(' and ')} rose` : detail;
  return {
    kind: anomaly.kind,
    start: isoTime(anomaly.from),
    end: isoTime(anomaly.to),
    field: cause?.field ?? null,
    value: cause?.value ?? null,
    message: `${describePeriod(anomaly)}: ${whole}`,
    detail: whole,
  };
}
