import { DAY_MS, HOUR_MS, MINUTE_MS, plainTime } from '../time';

export type Tick = [value: number, label: string];

export interface Axis {
  min: number;
  max: number;
  ticks: Tick[];
}

const TIME_STEPS = [
  ...[1, 5, 15, 30].map((count) => count * 1000),
  ...[1, 2, 5, 10, 15, 30].map((count) => count * MINUTE_MS),
  ...[1, 2, 3, 6, 12].map((count) => count * HOUR_MS),
  ...[1, 2, 7, 14, 30, 61, 91, 182, 365].map((count) => count * DAY_MS),
];

/** Guards against values so extreme that floating point cannot step through them. */
const MAX_TICKS = 100;

function multiples(step: number, min: number, max: number): number[] {
  const first = Math.ceil(min / step);
  const length = Math.min(MAX_TICKS, Math.floor(max / step + 1e-9) - first + 1);
  return Array.from({ length }, (_, index) => Number(((first + index) * step).toPrecision(15)));
}

export interface TimeAxisOptions {
  /** How many intervals between ticks there is room for. */
  intervals: number;
  /** The time zone's offset from UTC at a moment, in milliseconds. The default is UTC. */
  offsetAt?(time: number): number;
  /** Writes `2024-03-01` at the first tick and at each midnight, for a chart that is read without its context. */
  fullDates?: boolean;
}

/** Puts ticks on round times. The panel's charts and the SVG charts both use it. */
export function timeAxis(min: number, max: number, options: TimeAxisOptions): Axis {
  const { intervals, offsetAt = () => 0, fullDates } = options;
  const minStep = (max - min) / intervals;
  const step = TIME_STEPS.find((size) => size >= minStep) ?? Math.ceil(minStep / DAY_MS) * DAY_MS;
  const label = (localTime: number, isFirst: boolean): string => {
    const [date, clock] = plainTime(localTime).split(' ');
    const time = clock.slice(0, step < MINUTE_MS ? 8 : 5);
    const isMidnight = localTime % DAY_MS === 0;
    if (step < DAY_MS && !isMidnight) return fullDates && isFirst ? `${date} ${time}` : time;
    if (fullDates || step >= 28 * DAY_MS) return date;
    return new Date(localTime).toLocaleDateString('en-GB', { day: 'numeric', month: 'short', timeZone: 'UTC' });
  };
  const shift = offsetAt(min);
  const times = multiples(step, min + shift, max + shift)
    .map((localTime) => localTime - shift)
    .filter((time) => !Number.isNaN(new Date(time).getTime()));
  return { min, max, ticks: times.map((time, index) => [time, label(time + offsetAt(time), index === 0)]) };
}

/** With `widened`, the axis is extended to start and end on round values. */
export function numberAxis(lowest: number, highest: number, widened: boolean): Axis {
  // The values may all be equal, or too close together for floating point to divide.
  const span = highest - lowest > 1e-100 ? highest - lowest : Math.max(1, Math.abs(lowest));
  const magnitude = 10 ** Math.floor(Math.log10(span / 6));
  const step = magnitude * ([1, 2, 5].find((factor) => span / (magnitude * factor) <= 6) ?? 10);
  const [min, max] = widened
    ? [Math.floor(lowest / step) * step, Math.ceil((lowest + span) / step) * step]
    : [lowest, lowest + span];
  const label = (value: number): string => value.toLocaleString('en-GB', { maximumSignificantDigits: 12 });
  return { min, max, ticks: multiples(step, min, max).map((value) => [value, label(value)]) };
}

/** Gives each label a position, and writes only as many of them as fit. */
export function categoryAxis(labels: string[], fitting: number): Axis {
  const every = Math.ceil(labels.length / fitting);
  const ticks = labels.flatMap((label, index): Tick[] => (index % every === 0 ? [[index, label]] : []));
  return { min: -0.5, max: labels.length - 0.5, ticks };
}
