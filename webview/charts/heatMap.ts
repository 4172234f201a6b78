import type { Plugin, Scale } from 'chart.js';
import type { Period } from '../../common/protocol/reports';
import { heatOpacity } from '../../common/render/drawing';
import type { HeatCell } from '../../common/series';
import { isoTime } from '../../common/time';
import { counted, formatDuration } from '../../common/units';
import { type Child, h } from '../dom';
import { formatPeriod } from '../times';
import { VALUE_AXIS_PX, fitValueAxis, timeScale } from './axes';
import type { Grid, GridCell } from './boxPicking';
import { type Config, chart } from './chart';
import { type Marks, marksLegend, marksPlugin } from './marks';
import { faded, hue } from './theme';
import { type TimeChartSpec, allStarts, tooManyBuckets } from './timeChart';

export interface HeatMapSpec extends Pick<
  TimeChartSpec,
  'label' | 'height' | 'clock' | 'bucketMs' | 'within' | 'hint' | keyof Marks
> {
  /** In time order. */
  cells: HeatCell[];
  /** The lower bound of each duration row, followed by the upper bound of the last. */
  edges: number[];
  onPick(period: Period, fromMs: number, toMs: number): void;
}

/** Time along the bottom, duration up the side, and the number of requests as the depth of colour. */
export function heatMap(spec: HeatMapSpec): Child {
  const { clock, bucketMs, edges } = spec;
  const starts = allStarts({ ...spec, starts: spec.cells.map(({ start }) => start) });
  if (!starts) return tooManyBuckets();
  const [columns, rows] = [starts.length, edges.length - 1];
  const cells = spec.cells.map(({ start, fromMs, count }) => ({
    column: (start - starts[0]) / bucketMs,
    row: edges.indexOf(fromMs),
    count,
  }));
  const maxCount = cells.reduce((largest, { count }) => Math.max(largest, count), 2);
  const toPeriod = (first: GridCell, last: GridCell): Period => ({
    from: isoTime(starts[first[0]]),
    to: isoTime(starts[last[0]] + bucketMs),
  });

  const readout = h('span', { class: 'readout', 'aria-live': 'polite' });
  const describe = (first: GridCell, last: GridCell): string => {
    const inside = cells.filter(
      ({ column, row }) => column >= first[0] && column <= last[0] && row >= first[1] && row <= last[1],
    );
    const { from, to } = toPeriod(first, last);
    const durations = `${formatDuration(edges[first[1]])} to ${formatDuration(edges[last[1] + 1])}`;
    return `${formatPeriod(clock, from, to)}, ${durations}: ${counted(
      inside.reduce((sum, { count }) => sum + count, 0),
      'request',
    )}`;
  };
  const grid: Grid = {
    ...{ columns, rows, readout, describe },
    onPick: (first, last) => spec.onPick(toPeriod(first, last), edges[first[1]], edges[last[1] + 1]),
  };
  const heat: Plugin<'bar' | 'line'> = {
    id: 'heat',
    afterDatasetsDraw({ ctx, chartArea: { left, bottom, width, height } }) {
      const [x, y] = [
        (column: number): number => Math.round(left + (column * width) / columns),
        (row: number): number => Math.round(bottom - (row * height) / rows),
      ];
      const colour = hue('blue');
      for (const { column, row, count } of cells) {
        ctx.fillStyle = faded(colour, heatOpacity(Math.log(count) / Math.log(maxCount)));
        ctx.fillRect(x(column), y(row + 1), Math.max(1, x(column + 1) - x(column)), y(row) - y(row + 1));
      }
    },
  };
  const roundRows = edges.flatMap((edge, value) => (Number.isInteger(Math.log10(edge)) ? { value } : []));
  const config: Config = {
    type: 'line',
    data: { datasets: [] },
    options: {
      events: [],
      layout: { padding: { right: VALUE_AXIS_PX } },
      plugins: { legend: { display: false } },
      scales: {
        x: timeScale(clock, starts[0], starts[columns - 1] + bucketMs),
        y: {
          type: 'linear',
          min: 0,
          max: rows,
          afterFit: fitValueAxis,
          border: { display: false },
          afterBuildTicks: (scale: Scale) =>
            (scale.ticks = roundRows.length >= 2 ? roundRows : edges.map((_, value) => ({ value }))),
          ticks: { callback: (row) => formatDuration(edges[Number(row)]) },
        },
      },
    },
    plugins: [marksPlugin(spec), heat],
  };
  return [
    chart({ label: spec.label, height: spec.height, config, grid }),
    marksLegend(spec),
    h('p', { class: 'hint with-readout' }, h('span', {}, spec.hint), readout),
  ];
}
