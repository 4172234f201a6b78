import type { ReportArguments, ReportResult } from '../../../common/protocol/reports';
import { counted } from '../../../common/units';
import { type ReportContext, wholeTable } from '../context';
import type { Burst } from './bursts';
import { coldStartsIn, explainColdStarts } from './coldStarts';
import { failingIn } from './failing';
import { type Incident, type Span, isWithin, overlap } from './incident';
import { explainSilence } from './outages';
import { ranked, rowOf } from './ranking';
import { routeSeries } from './routes';
import { scanOf } from './scans';
import { reachAround } from './scene';
import { type Series, siteBucketMs, siteSeries, siteSeriesSql } from './series';
import { silencesIn } from './silences';
import { type Subject, withSubject } from './subject';
import { explainSurge, surgesIn } from './surges';
import { burstsAmong, slowdownsAmong } from './troubles';

/** Of silences and of surges, the largest are examined. */
const MAX_EXAMINED = 12;
/** A burst that reaches this little beyond an outage or a cold start is part of it. */
const MARGIN_MS = 3 * 60_000;

export async function findings(
  context: ReportContext,
  { filter }: ReportArguments<'findings'>,
): Promise<ReportResult<'findings'>> {
  return withSubject(context, filter, async (subject, inline) => {
    const bucketMs = await siteBucketMs(subject);
    const { incidents, unexamined } = await incidentsIn(subject, await siteSeries(subject, bucketMs));
    const notices =
      unexamined > 0
        ? [
            `Not examined: ${counted(unexamined, 'fainter anomaly', 'fainter anomalies')}. Narrow the period to see more.`,
          ]
        : [];
    return wholeTable(ranked(incidents).map(rowOf), siteSeriesSql(inline, bucketMs), notices);
  });
}

async function incidentsIn(subject: Subject, sites: Series[]): Promise<{ incidents: Incident[]; unexamined: number }> {
  let unexamined = 0;
  async function explained<Item>(
    items: Item[],
    explain: (item: Item) => Promise<Incident | undefined>,
  ): Promise<Incident[]> {
    const found: Incident[] = [];
    for (const item of items.slice(0, MAX_EXAMINED)) found.push(...[await explain(item)].flatMap((one) => one ?? []));
    unexamined += Math.max(0, items.length - MAX_EXAMINED);
    return found;
  }

  // Under a filter on values, a silence only says that those values did not occur.
  const isWhole = subject.filter.conditions.every(
    ({ field, value }) => ['site', 'server'].includes(field) || value === 'false',
  );
  const silences = isWhole ? sites.flatMap(silencesIn).sort((a, b) => b.due - a.due) : [];
  const outages = await explained(silences, (silence) => explainSilence(subject, silence));

  const coldStarts: Incident[] = [];
  const coldMinutes: (Span & { site: string | null })[] = [];
  for (const series of sites) {
    const cold = await coldStartsIn(subject, series);
    if (cold.length > 0) coldStarts.push(await explainColdStarts(subject, series, cold));
    coldMinutes.push(...cold.map(({ from, to }) => ({ from, to, site: series.site })));
  }

  const series = [...sites, ...(await routeSeries(subject))];
  const slowdowns = await slowdownsAmong(subject, series);
  const isTold = (burst: Burst): boolean => {
    const isPartOf = (other: Span & { site: string | null }): boolean =>
      other.site === burst.site && isWithin(burst, { from: other.from - MARGIN_MS, to: other.to + MARGIN_MS });
    if (burst.signal !== 'slow') return outages.some(isPartOf);
    return (
      coldMinutes.some(isPartOf) ||
      slowdowns.some(
        (other) => other.site === burst.site && overlap(other, burst) && burst.from - reachAround(burst) < other.from,
      )
    );
  };
  const bursts = await burstsAmong(subject, series, isTold);

  const mayMatter = sites
    .flatMap(surgesIn)
    .filter((surge) => surge.isFlood || bursts.incidents.some((other) => overlap(other, surge)));
  const surges = await explained(
    mayMatter.sort((a, b) => b.requests - b.expected - (a.requests - a.expected)),
    (surge) => explainSurge(subject, surge, bursts.incidents),
  );
  const failing = await failingIn(subject, [
    ...outages,
    ...bursts.incidents.filter(({ kind }) => kind === 'error-burst'),
  ]);
  return {
    incidents: [
      ...outages,
      ...bursts.incidents,
      ...slowdowns,
      ...failing,
      ...coldStarts,
      ...surges,
      ...(await scanOf(subject)),
    ],
    unexamined: unexamined + bursts.unexamined,
  };
}
