import { DAY_MS, HOUR_MS, MINUTE_MS, plainTime } from '../time';

export interface Axis {
  min: number;
  max: number;
  ticks: [value: number, label: string][];
}

const TIME_STEPS = [
  ...[1, 5, 15, 30].map((count) => count * 1000),
  ...[1, 2, 5, 10, 15, 30].map((count) => count * MINUTE_MS),
  ...[1, 2, 3, 6, 12].map((count) => count * HOUR_MS),
  ...[1, 2, 7, 14, 30, 91, 365].map((count) => count * DAY_MS),
];

function multiples(step: number, min: number, max: number): number[] {
  const first = Math.ceil(min / step);
  const length = Math.min(20, Math.floor(max / step + 1e-9) - first + 1);
  return Array.from({ length }, (_, index) => Number(((first + index) * step).toPrecision(15)));
}

export function timeAxis(min: number, max: number): Axis {
  const step = TIME_STEPS.find((size) => (max - min) / size <= 7) ?? Math.ceil((max - min) / 7 / DAY_MS) * DAY_MS;
  const label = (time: number, index: number): string => {
    const [day, clock] = plainTime(time).split(' ');
    if (step >= DAY_MS) return day;
    const short = clock.slice(0, step < MINUTE_MS ? 8 : 5);
    return index === 0 || time % DAY_MS === 0 ? `${day} ${short}` : short;
  };
  const times = multiples(step, min, max).filter((time) => !Number.isNaN(new Date(time).getTime()));
  return { min, max, ticks: times.map((time, index) => [time, label(time, index)]) };
}

/** With `widened`, it ends on round values. */
export function numberAxis(least: number, most: number, widened: boolean): Axis {
  // Values may be all the same, or closer than floating point can divide.
  const span = most - least > 1e-100 ? most - least : Math.max(1, Math.abs(least));
  const magnitude = 10 ** Math.floor(Math.log10(span / 6));
  const step = magnitude * ([1, 2, 5].find((factor) => span / (magnitude * factor) <= 6) ?? 10);
  const [min, max] = widened
    ? [Math.floor(least / step) * step, Math.ceil((least + span) / step) * step]
    : [least, least + span];
  const label = (value: number): string => value.toLocaleString('en-GB', { maximumSignificantDigits: 12 });
  return { min, max, ticks: multiples(step, min, max).map((value) => [value, label(value)]) };
}

/** One place for each label, of which as many are written as fit. */
export function categoryAxis(labels: string[], fitting: number): Axis {
  const every = Math.ceil(labels.length / fitting);
  const ticks = labels.flatMap((label, index): Axis['ticks'] => (index % every === 0 ? [[index, label]] : []));
  return { min: -0.5, max: labels.length - 0.5, ticks };
}
