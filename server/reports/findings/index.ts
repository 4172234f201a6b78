import { setImmediate } from 'node:timers/promises';
import { Clock } from '../../../common/clock';
import type { Filter } from '../../../common/protocol/filter';
import type { ReportArguments, ReportResult } from '../../../common/protocol/reports';
import { allDone } from '../../../common/queue';
import { counted } from '../../../common/units';
import { COUNT, type ReportContext, wholeTable } from '../context';
import { fromRequests } from '../where';
import { type Baselines, type Question, learnBaselines } from './baselines';
import { findLongPolls } from './baselines/longPolls';
import { describe } from './describe';
import { explainWithEvents } from './explainWithEvents';
import { type Anomaly, type Finding, type Kind, type Problem, listAnomalies } from './kind';
import { KINDS } from './kinds';
import { withoutKudu } from './kudu';
import { measure } from './measure';
import { merge } from './merge';
import { rank } from './rank';
import { countOutcomes, judge } from './verdict';

/** Measuring reads the requests, so it is done for the most harmful problems of each kind only. */
const MAX_FINDINGS_OF_KIND = 8;
const MAX_EXAMINED_OF_KIND = 20;
const MAX_RELATED = 8;

/** aggregates -> baselines -> detect -> merge -> measure -> explain -> rank -> describe */
export async function findings(
  context: ReportContext,
  params: ReportArguments<'findings'>,
): Promise<ReportResult<'findings'>> {
  const { filter, ...kudu } = await withoutKudu(context, params.filter);
  const question = { context, filter, clock: new Clock(params.timeZone), untilNow: params.untilNow ?? false };
  return context.withAggregates(async () => {
    const { baselines, anomalies } = await context.sideBySide(() => detectAll(question));
    const { found, unexamined } = await examineAll(baselines, anomalies);
    const notices = [...baselines.badStamps.notices, ...kudu.notices];
    if (unexamined > 0)
      notices.push(
        `${counted(unexamined, 'lesser anomaly was', 'lesser anomalies were')} not examined. Choose a shorter period to see more.`,
      );
    const ranked = rank(withoutExplained(found));
    const rows = ranked.map((finding) => describe(baselines, finding, kudu.conditions));
    const verdict = await judge(baselines, rows);
    return { ...wholeTable(rows, recountSql(context, filter, ranked), notices), verdict };
  });
}

async function detectAll(question: Question): Promise<{ baselines: Baselines; anomalies: Anomaly[] }> {
  const baselines = await learnBaselines(question);
  // The search for slow requests takes longest, and cannot begin without this.
  await findLongPolls(baselines);
  const detect = async (kind: Kind): Promise<Anomaly[]> => {
    // Some kinds compute at length before they wait for anything, so the statements of those before them start first.
    await setImmediate();
    const detected = await kind.detect(baselines);
    // Measuring them needs this label, and here it fills the gaps between the other kinds' statements.
    if (detected.length > 0) await question.context.labels('bot');
    return detected.map((found) => ({ ...found, kind }));
  };
  // Without a period, the verdict reads the same aggregates as the detectors.
  const [byKind] = await allDone([
    allDone(KINDS.map(detect)),
    baselines === baselines.history && countOutcomes(baselines),
  ]);
  return { baselines, anomalies: byKind.flat() };
}

/** Finding them takes many statements. This one counts all requests, and those of each finding that has a count. */
function recountSql(context: ReportContext, filter: Filter, ranked: Finding[]): string {
  const select = (number: number, what: string, own: Filter): string =>
    `SELECT ${number} AS finding, ${context.dialect.text(what)} AS kind, ${COUNT} AS count\n${fromRequests(context, own)}`;
  const counts = ranked.flatMap(({ problem: { kind }, filter: own, linesAround }, index) =>
    kind.isFromEvents || linesAround ? [] : select(index + 1, kind.id, own),
  );
  return `${[select(0, 'all requests', filter), ...counts].join('\nUNION ALL\n')}\nORDER BY finding`;
}

async function examineAll(
  baselines: Baselines,
  anomalies: Anomaly[],
): Promise<{ found: Finding[]; unexamined: number }> {
  const pending = new Set(anomalies);
  const [found, examined]: [Finding[], Problem[]] = [[], []];
  const hasRoomFor = ({ kind }: Problem): boolean =>
    found.filter((finding) => finding.problem.kind === kind).length < MAX_FINDINGS_OF_KIND &&
    examined.filter((other) => other.kind === kind).length < MAX_EXAMINED_OF_KIND;
  const begun = new Map<Problem, Promise<Finding | undefined>>();
  const begin = (problem?: Problem): void => {
    if (!problem || begun.has(problem) || !hasRoomFor(problem)) return;
    begun.set(problem, examine(baselines, problem));
    begun.get(problem)?.catch(() => undefined);
  };
  let unexamined = 0;
  let problems = merge(baselines, anomalies);
  try {
    for (let problem = problems.shift(); problem; problem = problems.shift()) {
      const hasRoom = hasRoomFor(problem);
      // The next problem nearly always stays as it is, so its statements fill the gaps between this one's.
      [problem, problems[0]].forEach(begin);
      const finding = hasRoom ? await begun.get(problem) : undefined;
      if (hasRoom) examined.push(problem);
      else unexamined++;
      if (finding) found.push(finding);

      const members = listAnomalies(problem);
      const settled = finding || !hasRoom ? members : problem.anomalies;
      for (const anomaly of settled) pending.delete(anomaly);
      // What was merged into a false alarm may still be true.
      if (settled.length < members.length) problems = merge(baselines, [...pending]);
    }
  } finally {
    await Promise.allSettled(begun.values());
  }
  return { found, unexamined };
}

async function examine(baselines: Baselines, problem: Problem, isRelated = false): Promise<Finding | undefined> {
  const { kind } = problem;
  const selection = await kind.select(baselines, problem);
  if (!selection) return undefined;
  const measured = await measure(baselines, problem, selection);
  const harm = kind.harm(measured);
  if (harm <= 0) return undefined;
  if (isRelated) return { ...measured, harm, why: [], related: [] };

  const related: Finding[] = [];
  for (const other of problem.related.slice(0, MAX_RELATED))
    related.push(...[await examine(baselines, other, true)].flatMap((finding) => finding ?? []));
  const explanation = await explainWithEvents(baselines, measured, await kind.explain(baselines, measured));
  return { ...measured, ...explanation, harm, related };
}

/** Events that are mostly the reason of another finding are not a finding of their own too. */
function withoutExplained(found: Finding[]): Finding[] {
  const ofRequests = found.filter(({ problem }) => !problem.kind.isFromEvents);
  const known = new Set(ofRequests.flatMap(({ explained = [] }) => explained));
  return found.filter(
    ({ problem, explained = [] }) =>
      !problem.kind.isFromEvents || explained.filter((one) => known.has(one)).length * 2 < explained.length,
  );
}
