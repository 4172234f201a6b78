import { HOUR_MS, MINUTE_MS } from '../../../common/time';
import { type Burst, burstsIn } from './bursts';
import { explainErrors } from './explainErrors';
import { explainSlowness } from './explainSlowness';
import { type Incident, type Span, overlap } from './incident';
import { sceneOf } from './scene';
import type { Series } from './series';
import { slowdownIn } from './slowdowns';
import type { Subject } from './subject';

/** Each costs a few queries. Of each signal, the clearest are examined. */
const MAX_EXAMINED = 12;
/** A route with this share of a site's trouble is the incident, and the site's view of it only blurs it. */
const MAIN_SHARE = 0.6;
/** A scheduled job is brief, and comes at least this often at the same minute of the hour. */
const MAX_JOB_MS = HOUR_MS / 4;
const MIN_JOB_REPEATS = 3;

/** The changes that stayed. A site's own hides those of its routes. */
export async function slowdownsAmong(subject: Subject, series: Series[]): Promise<Incident[]> {
  const found: Incident[] = [];
  for (const scene of series.flatMap((one) => slowdownIn(one) ?? [])) {
    const isTold = ({ site, cause }: Incident): boolean =>
      site === scene.site && (!cause || cause.field === 'server' || cause.value.toLowerCase() === scene.route);
    const incident = found.some(isTold) ? undefined : await explainSlowness(subject, scene, 'slowdown');
    if (incident) found.push(incident);
  }
  return found;
}

/** Error bursts and latency spikes. `isTold` says which are part of a larger finding. */
export async function burstsAmong(
  subject: Subject,
  series: Series[],
  isTold: (burst: Burst) => boolean,
): Promise<{ incidents: Incident[]; unexamined: number }> {
  const all = series.flatMap((one) => burstsIn(subject, one));
  const isSame = (a: Burst, b: Burst): boolean => a.signal === b.signal && a.site === b.site && overlap(a, b);
  const blurs = (whole: Burst): boolean =>
    whole.route === undefined &&
    all.some(
      (part) =>
        part.route !== undefined &&
        isSame(part, whole) &&
        part.hit >= MAIN_SHARE * whole.hit &&
        part.evidence >= whole.evidence,
    );
  const bursts = all.filter((burst) => !isTold(burst) && !blurs(burst));
  // A site's burst comes before its routes', which it may explain.
  const rank = (burst: Burst): number =>
    burst.route === undefined
      ? Math.max(...bursts.filter((other) => isSame(other, burst)).map(({ evidence }) => evidence)) + 1
      : burst.evidence;
  const pending = new Set(bursts.toSorted((a, b) => rank(b) - rank(a)));

  const incidents: Incident[] = [];
  const examined = { faults: 0, refused: 0, slow: 0 };
  let unexamined = 0;
  for (const burst of pending) {
    const { signal, site, route } = burst;
    if (++examined[signal] > MAX_EXAMINED) {
      unexamined++;
      continue;
    }
    const alike = all.filter((other) => other.signal === signal && other.site === site && other.route === route);
    const scene = sceneOf(burst, alike);
    const incident = await (signal === 'slow'
      ? explainSlowness(subject, scene, 'latency-spike')
      : explainErrors(subject, scene, signal));
    if (!incident) continue;
    const named = ['resource', 'route'].includes(incident.cause?.field ?? '')
      ? (route ?? incident.cause?.value.toLowerCase())
      : undefined;
    // The route's own series has the sharper view of it.
    if (route === undefined && named && [...pending].some((other) => other.route === named && isSame(other, burst)))
      continue;
    const repeats = hourlyRepeats(burst, alike);
    if (repeats.length > 0)
      incident.detail += `. It recurs at this minute in ${repeats.length} other hours, like a scheduled job`;
    const isCovered = (other: Burst): boolean =>
      (!named || other.route === undefined || other.route === named) &&
      [burst, ...repeats].some((told) => isSame(told, other));
    for (const other of pending) if (isCovered(other)) pending.delete(other);
    incidents.push(incident);
  }
  return { incidents, unexamined };
}

function hourlyRepeats(burst: Burst, alike: Burst[]): Burst[] {
  const isBrief = ({ from, to }: Span): boolean => to - from <= MAX_JOB_MS;
  const apart = (other: Span): number =>
    Math.abs(((Math.abs(other.from - burst.from) + HOUR_MS / 2) % HOUR_MS) - HOUR_MS / 2);
  const repeats = alike.filter((other) => other !== burst && isBrief(other) && apart(other) <= MINUTE_MS);
  return isBrief(burst) && repeats.length >= MIN_JOB_REPEATS ? repeats : [];
}
