import type { Scale, ScaleOptions } from 'chart.js';
import { formatCount, formatDuration } from '../../common/units';
import type { Clock } from '../times';

const [SECOND, MINUTE, HOUR, DAY] = [1000, 60_000, 3_600_000, 86_400_000];
const STEPS = [
  ...[1, 5, 15, 30].map((count) => count * SECOND),
  ...[1, 2, 5, 10, 15, 30].map((count) => count * MINUTE),
  ...[1, 2, 3, 6, 12].map((count) => count * HOUR),
  ...[1, 2, 7, 14, 30, 91, 365, 3650].map((count) => count * DAY),
];
const TICK_PX = 70;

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
      step = STEPS.find((size) => (max - min) / size <= scale.chart.width / TICK_PX) ?? max - min;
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
  if (!logarithmic) return { type: 'linear', beginAtZero: true, border: { display: false }, ticks };
  const keepPowersOfTen = (scale: Scale): void => {
    const powers = scale.ticks.filter(({ value }) => Number.isInteger(Math.log10(value)));
    if (powers.length >= 2) scale.ticks = powers;
  };
  return { type: 'logarithmic', border: { display: false }, afterBuildTicks: keepPowersOfTen, ticks };
}
