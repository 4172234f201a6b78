import { equals } from '../../../../common/protocol/filter';
import { groupBy, maxBy, median, shareEvidence, splitWhere, sum } from '../../../../common/statistics';
import { HOUR_MS, MINUTE_MS } from '../../../../common/time';
import { counted, formatDuration } from '../../../../common/units';
import { isIis } from '../../../formats/producers';
import { restarts } from '../../restarts';
import { fromRequests } from '../../where';
import { type Baselines, type Minutes, type Site, minutesOf } from '../baselines';
import { countPageViews } from '../baselines/pageViews';
import { explainColdStarts } from '../explainColdStarts';
import { scoreWaiting } from '../harm';
import type { Kind } from '../kind';
import { filterFor } from '../measure';
import { type Span, cover, during, floorTo, indexAt, isWithin, minuteAt, widen } from '../spans';
import { notHeldOpen, realWaits, tookAtLeast } from '../waits';
import { formatList, formatMoment } from '../wording';

/** A page stalls if it takes this long, and this many times what it takes in its good hours. */
const STALL_MS = 3000;
const STALL_TIMES_BASELINE = 5;
/** No application takes longer to start: IIS would give it up. */
const MAX_START_MS = 10 * MINUTE_MS;
/** IIS ends an idle worker after 20 minutes, and some hosts sooner. */
const IDLE_MS = 15 * MINUTE_MS;
const MIN_TIMES = 2;
/** The first requests are those that begin this soon after the first line. They are taken to be this many pages. */
const FIRST_REQUESTS_MS = 5000;
const FIRST_PAGES = 2;
/** How much more often than any other page a first one must stall, and how often at least. */
const TIMES_CHANCE = 2;
const MIN_SHARE_OF_STARTS = 0.2;
const MIN_EVIDENCE = 3;
/** The default Regular Time Interval of an application pool. */
const RECYCLE_MS = 29 * HOUR_MS;
const RECYCLE_TOLERANCE_MS = 10 * MINUTE_MS;
const MIN_RECYCLES = 3;
/** Up to this many starts, the filter names each one's second. */
const MAX_LISTED = 12;
const MAX_NAMED = 3;

/** A minute in which a page stalled, from when that request began. */
interface Stall extends Span {
  site: Site;
  started_ms: number;
  wait_ms: number;
  requests: number;
}

interface Facts {
  trigger: 'idle' | 'mostlyIdle' | 'restart' | 'recycle';
  stalls: Stall[];
  /** The other minutes with a stall about as long. */
  unexplained?: number;
}

interface Evidence {
  isIis: boolean;
  /** Set if the filter takes every page that was this slow, and not just the starts. */
  limitMs?: number;
}

const AFTER_PAUSE = `came after at least ${formatDuration(IDLE_MS)} without a request, as when an idle application is shut down and has to start again.`;
const KEEP_RUNNING =
  "Set the application pool's Idle Time-out to 0 and turn on Preload for the site. On App Service, turn on Always On.";

const TRIGGERS: Record<Facts['trigger'], { when: string; why: string; advice: string }> = {
  idle: { when: 'after a pause', why: `Each ${AFTER_PAUSE}`, advice: KEEP_RUNNING },
  mostlyIdle: { when: 'after a pause or a restart', why: `Most ${AFTER_PAUSE}`, advice: KEEP_RUNNING },
  restart: {
    when: 'mostly after a restart',
    why: 'They came right after a new header in the log, which IIS writes when it or the site is restarted.',
    advice:
      "Turn on Preload for the site and set the application pool's Start Mode to AlwaysRunning, so that it starts before the first visitor comes.",
  },
  recycle: {
    when: 'every 29 hours',
    why: '29 hours (1,740 minutes) is the default interval at which IIS recycles an application pool, so the recycle moves through the day.',
    advice:
      "Set the application pool's Regular Time Interval to 0 and recycle at a fixed time at night. Turn on Preload for the site, so that it is warm before it takes requests.",
  },
};

/** The first requests after a pause, a restart or a recycle wait for the application to start. */
export const coldStart: Kind<Facts, Evidence> = {
  id: 'cold-start',
  title: 'Cold starts',
  category: 'slow',

  async detect(baselines) {
    const bySite = [...groupBy(await readStalls(baselines), ({ site }) => site)].filter(
      ([, own]) => own.length >= MIN_TIMES,
    );
    if (bySite.length === 0) return [];
    const headers = (await restarts(baselines.context, { filter: baselines.filter })).rows;
    const pageViews = await countPageViews(baselines);
    return bySite.flatMap(([site, stalls]) => {
      const logged = minutesOf(baselines, site);
      const minutes = logged.where((index) => logged.served[index] > 0);
      const restarted = headers
        .filter((row) => site === null || row.site === site)
        .map(({ timestamp }) => Date.parse(timestamp));
      const recycles = findRecycles(stalls);
      const others = stalls.filter((stall) => !recycles.includes(stall));
      const patterns: Facts[] = [
        { trigger: 'recycle', stalls: recycles },
        findSlowStarts(others, minutes, restarted, pageViews(site), MIN_EVIDENCE + Math.log(baselines.minutes.size)),
      ];
      return patterns
        .filter((facts) => facts.stalls.length > 0)
        .map((facts) => ({ site, ...cover(facts.stalls), harm: scoreStarts(facts), isStanding: true, facts }));
    });
  },

  absorbs({ facts: { stalls } }, other) {
    if (other.kind.category !== 'slow') return false;
    const starts = stalls.map((stall) => widen(stall, 2 * MINUTE_MS));
    const { minutes = [other] } = other;
    return minutes.filter((span) => starts.some((start) => isWithin(span, start))).length * 2 > minutes.length;
  },

  async select(baselines, problem) {
    const { context } = baselines;
    const { stalls } = problem.anomalies[0].facts;
    const pages = [equals('static', false), ...(await notHeldOpen(baselines))];
    const longest = stalls.toSorted((a, b) => b.wait_ms - a.wait_ms).slice(0, MAX_LISTED);
    const isLongest = longest.map((stall) => `${during(stall)} AND time_taken >= ${stall.wait_ms}`).join(' OR ');
    const filter = filterFor(baselines, problem, pages);
    const lines = await context.rowsDuring<{ timestamp: string; producer: string }>(
      filter,
      `SELECT DISTINCT timestamp, producer ${fromRequests(context, filter, `(${isLongest})`)} ORDER BY 1 LIMIT ${2 * MAX_LISTED}`,
    );
    const evidence = { isIis: isIis(lines[0]?.producer) };
    if (stalls.length > MAX_LISTED) {
      const limitMs = floorTo(Math.min(...stalls.map(({ wait_ms }) => wait_ms)), 1000);
      return { scope: [], symptom: [tookAtLeast(limitMs), ...pages], evidence: { ...evidence, limitMs } };
    }
    const seconds = [...new Set(lines.map(({ timestamp }) => timestamp))].map((timestamp) =>
      equals('timestamp', timestamp),
    );
    return { scope: [], symptom: [tookAtLeast(STALL_MS), ...seconds], evidence };
  },

  harm: ({ count, problem }) => (count > 0 ? scoreStarts(problem.anomalies[0].facts) : 0),

  async explain(baselines, { problem, evidence }) {
    const { trigger, stalls, unexplained = 0 } = problem.anomalies[0].facts;
    const others =
      unexplained > 0 &&
      `Pages waited about as long in ${counted(unexplained, 'other minute')}, with no sign of a start in the log.`;
    const longest = stalls
      .toSorted((a, b) => b.wait_ms - a.wait_ms)
      .slice(0, MAX_NAMED)
      .sort((a, b) => a.from - b.from)
      .map(({ to, wait_ms }) => `${formatMoment(baselines.clock, to - MINUTE_MS)} (${formatDuration(wait_ms)})`);
    const stops = await explainColdStarts(baselines, problem.site, stalls);
    return {
      records: stops.records,
      why: [
        ...stops.why,
        TRIGGERS[trigger].why,
        `${stalls.length > MAX_NAMED ? 'The longest' : 'They'} were at ${formatList(longest)}.`,
        others,
      ],
      advice: evidence.isIis
        ? TRIGGERS[trigger].advice
        : 'Keep the application running, or warm it up before it takes requests.',
    };
  },

  describe({ count, problem, evidence: { limitMs } }) {
    const { trigger, stalls } = problem.anomalies[0].facts;
    const starts = `the site was slow to start ${counted(stalls.length, 'time')}, ${TRIGGERS[trigger].when}, and typically took ${formatDuration(typicalWait(stalls))}`;
    return limitMs === undefined
      ? `${starts}. ${counted(count, 'request')} waited`
      : `${starts}. In all, ${counted(count, 'request')} for pages took ${formatDuration(limitMs)} or more, at a start or otherwise`;
  },
};

const typicalWait = (stalls: Stall[]): number => median(stalls.map(({ wait_ms }) => wait_ms));

const scoreStarts = ({ stalls }: Facts): number =>
  scoreWaiting(
    typicalWait(stalls),
    sum(stalls, ({ requests }) => requests),
    stalls.length,
  );

async function readStalls(baselines: Baselines): Promise<Stall[]> {
  const rows = await baselines.context.rows<Omit<Stall, keyof Span> & { minute_ms: number }>(
    `SELECT site, minute_ms, min(started_ms) AS started_ms, max(wait_ms) AS wait_ms, CAST(sum(requests) AS BIGINT) AS requests
FROM ${await realWaits(baselines)} AS waits
WHERE wait_ms BETWEEN ${STALL_MS} AND ${MAX_START_MS} AND coalesce(wait_ms >= ${STALL_TIMES_BASELINE} * quick_ms, true) AND NOT is_static
  AND NOT ${baselines.badStamps.isBadSql}
GROUP BY 1, 2 ORDER BY 1, 2`,
  );
  return rows.map(({ minute_ms, ...stall }) => ({
    ...stall,
    from: floorTo(stall.started_ms, MINUTE_MS),
    to: minuteAt(minute_ms).to,
  }));
}

/** The longest series of stalls that are 29 hours apart, if chance would not give it. */
function findRecycles(stalls: Stall[]): Stall[] {
  const firsts = splitWhere(stalls, (before, after) => after.from - before.to > RECYCLE_TOLERANCE_MS).map(
    ([first]) => first,
  );
  const chainFrom = (first: Stall): Stall[] => {
    const chain = [first];
    for (;;) {
      const due = chain[chain.length - 1].from + RECYCLE_MS;
      const next = firsts[indexAt(firsts, due - RECYCLE_TOLERANCE_MS)] as Stall | undefined;
      if (!next || Math.abs(next.from - due) > RECYCLE_TOLERANCE_MS) return chain;
      chain.push(next);
    }
  };
  const chain = maxBy(firsts.map(chainFrom), ({ length }) => length);
  const { from, to } = cover(firsts);
  const chanceOfLink = Math.min(1, (firsts.length * 2 * RECYCLE_TOLERANCE_MS) / (to - from));
  return chain.length >= MIN_RECYCLES && firsts.length * chanceOfLink ** (chain.length - 1) < 0.01 ? chain : [];
}

/** The stalls right after a pause or a new header, if there are clearly more of them than chance would put there. */
function findSlowStarts(
  stalls: Stall[],
  minutes: Minutes,
  restarted: number[],
  pageViews: number,
  evidenceNeeded: number,
): Facts {
  const headers = new Set(restarted.map((moment) => floorTo(moment, MINUTE_MS)));
  const starts: { isAfterPause: boolean; stall?: Stall }[] = [];
  for (let index = 0; index < minutes.length; index++) {
    const isAfterPause = minutes.pauseBefore(index) >= IDLE_MS;
    if (!isAfterPause && !headers.has(minutes.from(index))) continue;
    // A request is logged when it ends, so a quick one may stand before the one that waited.
    const stall = stalls.at(indexAt(stalls, minutes.from(index)));
    const isFirst = stall && stall.started_ms <= minutes.firstMs[index] + FIRST_REQUESTS_MS;
    starts.push({ isAfterPause, stall: isFirst ? stall : undefined });
  }
  const slow = starts.filter(({ stall }) => stall);
  const cold = new Set(slow.flatMap(({ stall }) => stall ?? []));
  const typicalMs = typicalWait([...cold]);
  const unexplained = stalls.filter((stall) => !cold.has(stall) && stall.wait_ms * 2 >= typicalMs);
  const chance = Math.min(0.9, (FIRST_PAGES * (sum(unexplained, ({ requests }) => requests) + 1)) / (pageViews + 1));
  const isPattern =
    cold.size >= starts.length * Math.max(MIN_SHARE_OF_STARTS, TIMES_CHANCE * chance) &&
    shareEvidence(cold.size, starts.length, chance) >= evidenceNeeded;
  const afterPause = slow.filter(({ isAfterPause }) => isAfterPause).length;
  return {
    trigger: afterPause === slow.length ? 'idle' : afterPause * 2 >= slow.length ? 'mostlyIdle' : 'restart',
    stalls: isPattern && cold.size >= MIN_TIMES ? [...cold] : [],
    unexplained: unexplained.length,
  };
}
