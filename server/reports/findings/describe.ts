import { typedFilter } from '../../../common/filterSyntax';
import type { Condition } from '../../../common/protocol/filter';
import type { Period, RowOf } from '../../../common/protocol/reports';
import { MINUTE_MS, isoTime } from '../../../common/time';
import { counted } from '../../../common/units';
import type { ReportContext } from '../context';
import { fieldSql } from '../fields';
import type { Baselines } from './baselines';
import type { Finding } from './kind';
import { type Span, cover, durationMs, overlapMs } from './spans';
import { formatList, formatMoment, formatPeriod } from './wording';

const MAX_SITES_NAMED = 5;
/** Something related that shares less of the finding's time is given with its own period. */
const SAME_TIME_SHARE = 0.8;

const toPeriod = ({ from, to }: Span): Period => ({ from: isoTime(from), to: isoTime(to) });

/** A finding as a row. Its sentences are made from its measured data only. `implied` was added to the user's filter. */
export function describe(baselines: Baselines, finding: Finding, implied: Condition[]): RowOf<'findings'> {
  const { context, onlySite, clock, period } = baselines;
  const { siteNames = {} } = context.catalog;
  const { problem, cause, count, filter, conditions, advice, linesAround } = finding;
  const { kind, site, recurrence, episodes, anomalies } = problem;
  const [{ isStanding, isDated }] = anomalies;
  const name = site === null ? !kind.isFromEvents && onlySite && siteNames[onlySite] : (siteNames[site] ?? site);
  const beganEarlier = (!isStanding || isDated) && finding.beganMs + MINUTE_MS <= period.from;
  const detail = [
    `${name ? `on ${name}, ` : ''}${kind.describe(finding)}`,
    ...(recurrence
      ? [
          `It happened ${recurrence.text}${recurrence.isScheduled ? '' : `; the worst was ${formatPeriod(clock, anomalies[0])}`}`,
        ]
      : []),
    ...(beganEarlier ? [`It began before this period, at ${formatMoment(clock, finding.beganMs)}`] : []),
    ...(finding.isOngoing && !isStanding && !recurrence && !linesAround
      ? ['It is still going on at the end of the logs']
      : []),
  ].join('. ');
  const why = [...finding.why, ...describeRelated(baselines, finding)]
    .flatMap((sentence) => (typeof sentence === 'object' ? sentence.full : sentence || []))
    .join(' ');
  const scheduled = recurrence?.isScheduled && 'Look for a scheduled task, backup or recycle that runs at that time.';
  return {
    kind: kind.id,
    start: isoTime(finding.from),
    end: isoTime(finding.to),
    field: cause?.field ?? (site === null ? null : 'site'),
    value: cause?.values[0] ?? site,
    message: `${formatPeriod(clock, finding)}: ${detail}`,
    count: linesAround || kind.isFromEvents ? null : count,
    filter: typedFilter(withoutSteps(context, filter.conditions)),
    why: why || null,
    advice: [scheduled, advice].filter(Boolean).join(' ') || null,
    title: kind.title,
    category: kind.category,
    detail,
    period: toPeriod(linesAround ?? finding),
    conditions: [...implied, ...conditions],
    records: finding.records ?? [],
    isFromEvents: kind.isFromEvents ?? false,
    episodes: isStanding && !isDated ? [] : (recurrence ? episodes : [finding]).map(toPeriod),
  };
}

function describeRelated({ context, clock }: Baselines, finding: Finding): string[] {
  const { siteNames = {} } = context.catalog;
  const { problem, related } = finding;
  const here = related.filter((other) => other.problem.site === problem.site);
  const sites = related
    .filter((other) => !here.includes(other))
    .map(({ problem: { site } }) => (site === null ? 'another site' : (siteNames[site] ?? site)));
  const named =
    sites.length > MAX_SITES_NAMED
      ? [...sites.slice(0, MAX_SITES_NAMED), counted(sites.length - MAX_SITES_NAMED, 'other site')]
      : sites;
  const when = (other: Span, index: number): string => {
    const isAsLong = overlapMs(finding, other) >= SAME_TIME_SHARE * durationMs(cover([finding, other]));
    return isAsLong ? (index === 0 ? 'At the same time' : 'Also') : `From ${formatPeriod(clock, other)}`;
  };
  return [
    ...here.map((other, index) => `${when(other, index)}, ${other.problem.kind.describe(other)}.`),
    ...(sites.length > 0 ? [`The same happened on ${formatList(named)} at that time.`] : []),
  ];
}

/**
 * Typed conditions with `=` on one field are alternatives, which would widen the user's filter. So only one group of
 * them is kept for each field: the last, since its values were found under the earlier ones, unless it names a class.
 */
function withoutSteps(context: ReportContext, conditions: Condition[]): Condition[] {
  const columnSql = ({ field }: Condition): string => fieldSql(context, field).sql;
  const equalities = conditions.filter(({ operator }) => operator === '=');
  const isClass = ({ value }: Condition): boolean => /^\dxx$/i.test(value ?? '');
  return conditions.filter((condition) => {
    if (condition.operator !== '=') return true;
    const sameField = equalities.filter((other) => columnSql(other) === columnSql(condition));
    const narrowest = sameField.findLast((other) => !isClass(other)) ?? sameField[sameField.length - 1];
    return condition.step === narrowest.step;
  });
}
