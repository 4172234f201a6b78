import type { Scale, ScaleOptions } from 'chart.js';
import { timeAxis } from '../../common/render/axes';
import { formatCount, formatDuration } from '../../common/units';
import type { Clock } from '../../common/clock';

/** Each tick needs room for a date. */
const TICK_PX = 80;
/** All value axes have this width, so that charts above each other line up in time. */
export const VALUE_AXIS_PX = 60;

export function fitValueAxis(scale: Scale): void {
  scale.width = Math.max(scale.width, VALUE_AXIS_PX);
}

/** A linear scale of milliseconds, with as many ticks as the chart's width allows. */
export function timeScale(clock: Clock, min: number, max: number): ScaleOptions<'linear'> {
  let labels = new Map<number, string>();
  return {
    type: 'linear',
    min,
    max,
    offset: false,
    grid: { drawOnChartArea: false, offset: false },
    title: { display: !clock.isUtc, text: clock.zone, align: 'end', padding: 0 },
    afterBuildTicks: (scale: Scale) => {
      const intervals = Math.max(2, (scale.chart.width - 2 * VALUE_AXIS_PX) / TICK_PX);
      labels = new Map(timeAxis(min, max, { intervals, offsetAt: (time) => clock.offset(time) }).ticks);
      scale.ticks = [...labels.keys()].map((value) => ({ value }));
    },
    ticks: { maxRotation: 0, autoSkip: false, callback: (value) => labels.get(Number(value)) },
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
