import { type Condition, equals } from '../../../common/protocol/filter';
import { counted, formatDuration } from '../../../common/units';
import { PERSONAL_SHARE } from './bursts';
import { type Tally, describeCause, isClient, tally } from './cause';
import { type Times, conditionsOf, during, timesOf, typicalClient } from './evidence';
import { type Incident, harmOfWaiting } from './incident';
import { type Scene, besides, causeOf, whereOf } from './scene';
import { NOTICEABLE_MS, SLOWNESS, type Subject, narrowedTo, onSite } from './subject';

/**
 * How many times longer the median request, and the typical client, must wait. `time-taken` includes the network, so
 * on a real site it moves by up to this much with who happens to come.
 */
const MIN_RISE = { 'latency-spike': 2.5, slowdown: 2 };
const MIN_ROUTE_RISE = 3;
/** A client's slowness is measured above a floor, which takes something off its rise. */
const CLIENT_ALLOWANCE = 0.8;
/** About ten people who each wait half a second longer. */
const MIN_HARM = 5;
/** A few clients on bad connections share a browser or a country by chance. */
const OF_THE_CLIENTS = ['agent', 'country'];
const MIN_CLIENTS_ALIKE = 5;
const MIN_USUAL_REQUESTS = 10;

/** Undefined where the figures turn out too small to matter, or are one client's connection. */
export async function explainSlowness(
  subject: Subject,
  scene: Scene,
  kind: 'latency-spike' | 'slowdown',
): Promise<Incident | undefined> {
  const { is, crowds } = subject;
  const { from, to, site, compared } = scene;
  const inside = during(scene);
  const tallies = await tally(subject, {
    where: [...whereOf(subject, scene), compared, is.timed],
    inside,
    badness: SLOWNESS,
    hit: is.slow,
  });
  const { cause } = causeOf(scene, tallies);
  const isPersonal = (value: Tally): boolean =>
    isClient(value) &&
    !crowds.get(site)?.has(value.value) &&
    (value.hit >= PERSONAL_SHARE * tallies.all.hit || value.value === cause?.value);
  if (tallies.values.some(isPersonal)) return undefined;

  const minRise = scene.route === undefined ? MIN_RISE[kind] : MIN_ROUTE_RISE;
  async function rise(
    conditions: Condition[],
  ): Promise<{ usual: Times; now: Times; conditions: Condition[] } | undefined> {
    let [usual, now] = await timesOf(subject, conditions, inside, onSite(subject, site), compared);
    // With few requests around, the whole of the logs says better what is usual.
    if ((usual?.count ?? 0) < MIN_USUAL_REQUESTS)
      [usual, now] = await timesOf(subject, conditions, inside, onSite(subject, site));
    if (!usual || !now || now.p50_ms < Math.max(minRise * usual.p50_ms, usual.p50_ms + NOTICEABLE_MS)) return undefined;
    return { usual, now, conditions };
  }
  // Static files may be most of a site's requests, and need no application.
  const isOfResource = cause?.field === 'resource' || cause?.field === 'route';
  const ofAll = await rise(conditionsOf(cause));
  const risen = ofAll ?? (isOfResource ? undefined : await rise([...conditionsOf(cause), equals('static', false)]));
  if (!risen) return undefined;

  const { usual, now, conditions } = risen;
  const typical = await typicalClient(narrowedTo(subject, conditions), inside, onSite(subject, site), compared);
  const harm = harmOfWaiting(now.p50_ms - usual.p50_ms, now.count, typical.clients);
  if (cause && OF_THE_CLIENTS.includes(cause.field) && typical.clients < MIN_CLIENTS_ALIKE) return undefined;
  if (typical.rise < Math.log(minRise) * CLIENT_ALLOWANCE || harm < MIN_HARM) return undefined;

  const change = (key: 'p50_ms' | 'p95_ms'): string =>
    `from ${formatDuration(usual[key])} to ${formatDuration(now[key])}`;
  const who = cause ? `${ofAll ? 'requests' : 'pages'} ${describeCause(cause)}` : ofAll ? 'everything' : 'all pages';
  const stayed = kind === 'slowdown' ? ' and stayed so' : '';
  const detail = `${who} got slower${stayed}: the median went ${change('p50_ms')} and p95 ${change('p95_ms')}, over ${counted(now.count, 'request')}${besides(tallies, cause)}`;
  return { kind, from, to, site, cause, conditions, detail, harm };
}
