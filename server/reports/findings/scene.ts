import { AROUND_MS, type Burst } from './bursts';
import { type Tallies, type Tally, causeAmong, describeCause, isClient, worsening } from './cause';
import { during } from './evidence';
import type { Cause, Span } from './incident';
import { type Subject, onSite } from './subject';

/** A route goes by the name of its one resource that has this share of the trouble. */
const NEARLY_ALL = 0.9;

/** What a site or route is compared over. */
export interface Scene extends Span {
  site: string | null;
  route?: string;
  /** SQL for the period and the ordinary time beside it. */
  compared: string;
}

export const reachAround = ({ from, to }: Span): number => Math.max(AROUND_MS, 2 * (to - from));

/** The hours on both sides of a burst, without the other bursts in them. */
export function sceneOf(burst: Burst, others: Span[]): Scene {
  const reach = reachAround(burst);
  const near = { from: burst.from - reach, to: burst.to + reach };
  const apart = others.filter(
    ({ from, to }) => (to <= burst.from && to > near.from) || (from >= burst.to && from < near.to),
  );
  return { ...burst, compared: [during(near), ...apart.map((other) => `NOT ${during(other)}`)].join(' AND ') };
}

export function whereOf(subject: Subject, { site, route }: Scene): string[] {
  return [onSite(subject, site), ...(route === undefined ? [] : [`route = ${subject.context.dialect.text(route)}`])];
}

/** What stands out within the scene; else its route, if it has one. */
export function causeOf({ route }: Scene, tallies: Tallies): { cause?: Cause; group: Tally } {
  const { all, values } = tallies;
  const found = causeAmong(tallies, worsening(all));
  if (route === undefined) return { cause: found && { field: found.field, value: found.value }, group: found ?? all };
  const resource = values.find(({ field, hit }) => field === 'resource' && hit >= NEARLY_ALL * all.hit);
  return {
    cause: resource ? { field: 'resource', value: resource.value } : { field: 'route', value: route },
    group: resource ?? all,
  };
}

/** The one client or server that nearly all of the trouble had, where it had not nearly all of the traffic. */
export function besides({ all, values }: Tallies, cause: Cause | undefined): string {
  const only = values.find(
    (value) =>
      (value.field === 'server' || isClient(value)) &&
      value.field !== cause?.field &&
      value.hit >= NEARLY_ALL * all.hit &&
      (isClient(value) || value.inside < NEARLY_ALL * all.inside),
  );
  return only ? `, ${only.hit === all.hit ? 'all' : 'nearly all'} ${describeCause(only)}` : '';
}
