import type { ChartDataset } from 'chart.js';
import type { Period } from '../../common/protocol/reports';
import type { Series } from '../../common/series';
import { formatCount, formatDuration } from '../../common/units';
import { type Child, h } from '../dom';
import type { Clock } from '../../common/clock';
import { formatPeriod } from '../times';
import { emptyState } from '../widgets/messages';
import { VALUE_AXIS_PX, countAxis, durationAxis, timeScale } from './axes';
import { type Config, chart } from './chart';
import { type Marks, marksLegend, marksPlugin } from './marks';
import { faded, hue } from './theme';

export interface TimeChartSpec extends Marks {
  label: string;
  height: number;
  clock: Clock;
  bucketMs: number;
  /** The start of every bucket that has data, in order. */
  starts: number[];
  /** Widens the axis to this period, so that empty time at either end is visible too. */
  within?: Partial<Period>;
  series: Series[];
  logScale?: boolean;
  hint: string;
  onPick(period: Period): void;
  onZoom?(period: Period): void;
}

const MAX_BUCKETS = 20_000;

/** On a quiet site, far less than one request is in flight. */
const formatLevel = (level: number): string => (level < 10 ? String(Number(level.toPrecision(2))) : formatCount(level));
const LEVEL_TICKS = { ticks: { maxTicksLimit: 5, callback: (value: string | number) => formatLevel(Number(value)) } };

/** `x` holds the position of each value. */
export function toDatasets(series: Series[], x: number[]): ChartDataset<'bar' | 'line', unknown[]>[] {
  const hasLines = series.some(({ kind }) => kind === 'line');
  return series.map(({ label, kind, values, hue: name }) => {
    const data = values.map((y, index) => ({ x: x[index], y }));
    const colour = hue(name);
    if (kind === 'bar') {
      return {
        type: 'bar',
        label,
        data,
        yAxisID: 'count',
        order: 2,
        barPercentage: 0.9,
        categoryPercentage: 1,
        backgroundColor: faded(colour, hasLines ? 0.18 : 0.8),
      };
    }
    // A value between two gaps has no line to show it.
    const pointRadius = values.map((_, index) =>
      (values[index - 1] ?? null) === null && (values[index + 1] ?? null) === null ? 1.5 : 0,
    );
    const line = { borderColor: colour, backgroundColor: colour, borderWidth: 1.5, borderJoinStyle: 'round' } as const;
    return {
      type: 'line',
      label,
      data,
      yAxisID: kind === 'level' ? 'count' : 'time',
      order: 1,
      spanGaps: false,
      pointRadius,
      pointHoverRadius: 3,
      ...line,
    };
  });
}

/** Builds the value axes and the tooltip for these series. */
export function seriesOptions(
  series: Series[],
  logScale: boolean | undefined,
  title: (index: number) => string,
): NonNullable<Config['options']> {
  const hasLines = series.some(({ kind }) => kind === 'line');
  const hasLevels = series.some(({ kind }) => kind === 'level');
  // In a chart that also has lines, the bars use only the lower part.
  const busiest = series
    .flatMap(({ kind, values }) => (kind === 'bar' ? values : []))
    .reduce<number>((max, value) => Math.max(max, value ?? 0), 0);
  const besideLines = {
    position: 'right',
    suggestedMax: busiest * 2.5,
    grid: { drawOnChartArea: false, drawTicks: false },
  } as const;
  return {
    // This leaves the room of a second axis, so that the chart lines up with those that have one.
    ...(hasLevels && { layout: { padding: { right: VALUE_AXIS_PX } } }),
    scales: {
      count: { ...countAxis(), stacked: !hasLevels, ...(hasLevels && LEVEL_TICKS), ...(hasLines && besideLines) },
      ...(hasLines && { time: durationAxis(logScale) }),
    },
    plugins: {
      tooltip: {
        callbacks: {
          title: (items) => (items.length > 0 ? title(items[0].dataIndex) : ''),
          label: ({ datasetIndex, dataIndex }) => {
            const { label, kind, values } = series[datasetIndex];
            const value = values[dataIndex];
            if (kind === 'level') return `${label}: ${formatLevel(value ?? 0)}`;
            return `${label}: ${kind === 'bar' ? formatCount(value ?? 0) : value === null ? 'none' : formatDuration(value)}`;
          },
        },
      },
    },
  };
}

/** Lists the start of every bucket to draw, including empty ones. Returns undefined if there are too many. */
export function allStarts({
  starts,
  bucketMs,
  within,
}: Pick<TimeChartSpec, 'starts' | 'bucketMs' | 'within'>): number[] | undefined {
  const bucketStart = (time: number): number => Math.floor(time / bucketMs) * bucketMs;
  let [first, last] = [starts[0], starts[starts.length - 1]];
  if (within?.from && within.to && (Date.parse(within.to) - Date.parse(within.from)) / bucketMs < 2000) {
    [first, last] = [bucketStart(Date.parse(within.from)), bucketStart(Date.parse(within.to) - 1)];
  }
  const count = (last - first) / bucketMs + 1;
  return count > MAX_BUCKETS ? undefined : Array.from({ length: count }, (_, index) => first + index * bucketMs);
}

export const tooManyBuckets = (): Child =>
  emptyState('There are too many time buckets to draw. Choose a shorter period or a longer bucket.', 'info');

export function timeChart(spec: TimeChartSpec): Child {
  const { clock, bucketMs, onZoom } = spec;
  const starts = allStarts(spec);
  if (!starts) return tooManyBuckets();
  const known = new Map(spec.starts.map((start, index) => [start, index]));
  const series = spec.series.map((one) => ({
    ...one,
    values: starts.map((start) => one.values[known.get(start) ?? -1] ?? null),
  }));
  const toPeriod = (from: number, to: number): Period => ({
    from: new Date(starts[from]).toISOString(),
    to: new Date(starts[to] + bucketMs).toISOString(),
  });
  const options = seriesOptions(series, spec.logScale, (index) =>
    formatPeriod(clock, starts[index], starts[index] + bucketMs),
  );
  const config: Config = {
    type: 'bar',
    data: {
      datasets: toDatasets(
        series,
        starts.map((start) => start + bucketMs / 2),
      ),
    },
    options: {
      ...options,
      scales: {
        ...options.scales,
        x: { ...timeScale(clock, starts[0], starts[starts.length - 1] + bucketMs), stacked: true },
      },
    },
    plugins: [marksPlugin(spec)],
  };
  const onRange = onZoom && ((from: number, to: number): void => onZoom(toPeriod(from, to)));
  return [
    chart({
      label: spec.label,
      height: spec.height,
      config,
      onRange,
      onPick: (index) => spec.onPick(toPeriod(index, index)),
    }),
    marksLegend(spec),
    h('p', { class: 'hint' }, spec.hint),
  ];
}
