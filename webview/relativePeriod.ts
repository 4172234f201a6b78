import type { Filter } from '../common/protocol/filter';
import { DAY_MS, HOUR_MS, MINUTE_MS } from '../common/time';
import { counted } from '../common/units';

/**
 * A period such as the last 30 minutes. The panel's filter keeps the start that it had when it was chosen, and only the
 * calls get the present one. So while the period moves along, the views keep their selection and their place.
 */
export interface RelativePeriod {
  lengthMs: number;
  /** The `from` of the filters that mean this period. */
  from: string;
}

/** A period moves in steps, because each step loads the view again. */
function startAt(now: number, lengthMs: number): string {
  const stepMs = lengthMs < 10 * MINUTE_MS ? 1000 : MINUTE_MS;
  return new Date(Math.floor((now - lengthMs) / stepMs) * stepMs).toISOString();
}

export const createRelativePeriod = (lengthMs: number, now: number): RelativePeriod => ({
  lengthMs,
  from: startAt(now, lengthMs),
});

export const isRelative = ({ from, to }: Filter, period: RelativePeriod | undefined): period is RelativePeriod =>
  period !== undefined && from === period.from && !to;

export const moveAlong = (filter: Filter, period: RelativePeriod | undefined, now: number): Filter =>
  isRelative(filter, period) ? { ...filter, from: startAt(now, period.lengthMs) } : filter;

/** Moves along every filter in the parameters of a call. */
export function moveAllAlong<Params>(params: Params, period: RelativePeriod | undefined, now: number): Params {
  if (!period) return params;
  const replace = (_: string, value: Partial<Filter> | null): unknown =>
    Array.isArray(value?.conditions) ? moveAlong(value as Filter, period, now) : value;
  return JSON.parse(JSON.stringify(params, replace)) as Params;
}

export const OFFERED_LENGTHS = [30 * MINUTE_MS, DAY_MS, 7 * DAY_MS];

/** "last 24 hours". */
export function describeLength(lengthMs: number): string {
  const units = { day: DAY_MS, hour: HOUR_MS, minute: MINUTE_MS };
  const [unit, unitMs] = Object.entries(units).find(([, size]) => lengthMs % size === 0 && lengthMs > size) ?? [
    'second',
    1000,
  ];
  return `last ${counted(lengthMs / unitMs, unit)}`;
}
