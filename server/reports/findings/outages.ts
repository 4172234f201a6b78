import { DAY_MS, HOUR_MS, MINUTE_MS } from '../../../common/time';
import { counted, formatCount, formatDuration } from '../../../common/units';
import { labelSql } from '../fields';
import { periodSql, timeSql } from '../where';
import { commonestError, during, reachSql, type Reach } from './evidence';
import { type Incident, harmOf } from './incident';
import type { Silence } from './silences';
import { SERVED, type Subject, onSite, weightOf } from './subject';

/** How far on each side the requests are looked at that say who missed the site. */
const EDGE_MS = 30 * MINUTE_MS;

interface Edges extends Reach {
  monitors: number;
  rejected: number;
  files_before: number;
  files_after: number;
  files: number;
}

/** Undefined where the silence is a file that is missing or cut short. */
export async function explainSilence(subject: Subject, silence: Silence): Promise<Incident | undefined> {
  const { context } = subject;
  const { from, to, site, due, served, pauseMs } = silence;
  const files = (condition: string): string => `count(DISTINCT CASE WHEN ${SERVED} AND ${condition} THEN file END)`;
  const [edges] = await context.rows<Edges>(`SELECT ${reachSql(subject)},
  count(*) FILTER (WHERE ${labelSql(context, 'monitor')}) AS monitors,
  ${weightOf(`NOT ${SERVED} AND ${during(silence)}`)} AS rejected,
  ${files(`timestamp < ${timeSql(from)}`)} AS files_before, ${files(`timestamp >= ${timeSql(to)}`)} AS files_after, ${files('true')} AS files
${subject.from(onSite(subject, site), periodSql(from - EDGE_MS, to + EDGE_MS))}`);

  const startsPeriod = (moment: number, period: number): boolean =>
    Math.abs(moment - Math.round(moment / period) * period) <= pauseMs + MINUTE_MS;
  const atRollover =
    startsPeriod(from, DAY_MS) ||
    startsPeriod(to, DAY_MS) ||
    (startsPeriod(from, HOUR_MS) && startsPeriod(to, HOUR_MS));
  const isBetweenFiles = edges.files === edges.files_before + edges.files_after;
  if (isBetweenFiles && atRollover && served === 0 && edges.rejected === 0) return undefined;

  const what = served === 0 ? 'nothing was' : `only ${counted(served, 'request was', 'requests were')}`;
  const rhythm =
    pauseMs > 0
      ? `no pause in the hours around is over ${formatDuration(pauseMs + MINUTE_MS)}`
      : 'every minute around it has requests';
  const monitor = edges.monitors > 0 ? ', and a monitor polls before and after' : '';
  const reason =
    edges.rejected > 0
      ? `. HTTP.sys logged ${counted(edges.rejected, 'failed request')} then. ${await commonestError(subject, onSite(subject, site), `NOT ${SERVED}`, during(silence))}`
      : '';
  const audience = ((edges.people + 1) * (to - from)) / (2 * EDGE_MS);
  return {
    kind: 'outage',
    ...{ from, to, site },
    conditions: [],
    // A silence has no lines of its own, so those on both sides of it are shown.
    lines: served + edges.rejected > 0 ? undefined : { from: from - pauseMs - MINUTE_MS, to: to + pauseMs + MINUTE_MS },
    detail: `${what} served for ${formatDuration(to - from)}, when about ${formatCount(Number(due.toPrecision(2)))} requests were due: ${rhythm}${monitor}${reason}`,
    harm: harmOf('lost', due, Math.max(audience, due / 4)),
  };
}
