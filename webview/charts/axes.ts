import type { Scale, ScaleOptions } from 'chart.js';
import { formatCount, formatDuration } from '../../common/units';
import type { Clock } from '../times';

const [SECOND, MINUTE, HOUR, DAY] = [1000, 60_000, 3_600_000, 86_400_000];
const STEPS = [
  ...[1, 5, 15, 30].map((count) => count * SECOND),
  ...[1, 2, 5, 10, 15, 30].map((count) => count * MINUTE),
  ...[1, 2, 3, 6, 12].map((count) => count * HOUR),
  ...[1, 2, 7, 14, 30, 61, 91, 182, 365, 3650].map((count) => count * DAY),
];
/** Room for a date. */
const TICK_PX = 80;
/** One width for all, so that charts above each other line up in time. */
export const VALUE_AXIS_PX = 60;

export function fitValueAxis(scale: Scale): void {
  scale.width = Math.max(scale.width, VALUE_AXIS_PX);
}

/** Milliseconds on a linear scale, with ticks on round times of the clock. */
export function timeAxis(clock: Clock, min: number, max: number): ScaleOptions<'linear'> {
  let step = DAY;
  return {
    type: 'linear',
    min,
    max,
    offset: false,
    grid: { drawOnChartArea: false, offset: false },
    afterBuildTicks: (scale: Scale) => {
      const ticks = Math.max(2, (scale.chart.width - 2 * VALUE_AXIS_PX) / TICK_PX);
      step = STEPS.find((size) => (max - min) / size <= ticks) ?? max - min;
      const shift = clock.offset(min);
      scale.ticks = [];
      for (let time = Math.ceil((min + shift) / step) * step - shift; time <= max; time += step)
        scale.ticks.push({ value: time });
    },
    ticks: { maxRotation: 0, autoSkip: false, callback: (value) => clock.tick(Number(value), step) },
  } as ScaleOptions<'linear'>;
}

export function countAxis(): ScaleOptions<'linear'> {
  return {
    type: 'linear',
    beginAtZero: true,
    afterFit: fitValueAxis,
    border: { display: false },
    ticks: { precision: 0, maxTicksLimit: 5, callback: (value) => formatCount(Number(value)) },
  };
}

export function durationAxis(logarithmic = false): ScaleOptions<'linear' | 'logarithmic'> {
  const ticks = {
    maxTicksLimit: 6,
    maxRotation: 0,
    callback: (value: string | number) => formatDuration(Number(value)),
  };
  if (!logarithmic)
    return { type: 'linear', beginAtZero: true, border: { display: false }, afterFit: fitValueAxis, ticks };
  const keepPowersOfTen = (scale: Scale): void => {
    const powers = scale.ticks.filter(({ value }) => Number.isInteger(Math.log10(value)));
    if (powers.length >= 2) scale.ticks = powers;
  };
  return {
    type: 'logarithmic',
    border: { display: false },
    afterBuildTicks: keepPowersOfTen,
    afterFit: fitValueAxis,
    ticks,
  };
}
