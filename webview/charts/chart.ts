import {
  BarController,
  BarElement,
  CategoryScale,
  Chart,
  type ChartConfiguration,
  Legend,
  LineController,
  LineElement,
  LinearScale,
  LogarithmicScale,
  PointElement,
  Tooltip,
} from 'chart.js';
import { h } from '../dom';
import { type Grid, enableBoxPicking } from './boxPicking';
import { type Picker, type Picking, enablePicking } from './picking';
import { faded, themeColour } from './theme';

Chart.register(
  BarController,
  BarElement,
  CategoryScale,
  Legend,
  LineController,
  LineElement,
  LinearScale,
  LogarithmicScale,
  PointElement,
  Tooltip,
);

export type Config = ChartConfiguration<'bar' | 'line', unknown[]>;

export interface ChartSpec extends Picking {
  /** The text alternative for screen readers. */
  label: string;
  height: number;
  config: Config;
  /** Set for a chart in which the user selects boxes, rather than positions along one axis. */
  grid?: Grid;
}

/** What the user has done in a chart. */
interface Choices {
  hiddenSeries: (string | undefined)[];
  picked?: number[];
}

const unmounted = new WeakMap<HTMLCanvasElement, ChartSpec>();
const pickers = new WeakMap<HTMLCanvasElement, Picker>();

/** A chart needs its size, so it is only drawn by `mountCharts`, once it is on the page. */
export function chart(spec: ChartSpec): HTMLElement {
  const keys = `Arrow keys move over the values${spec.onPick ? ', Enter opens one' : ''}${spec.onRange ? '; with Shift they select a range to zoom into' : ''}.`;
  const canvas = h('canvas', {
    role: 'img',
    tabindex: 0,
    'aria-label': spec.label,
    'aria-description': keys,
    'data-focus': 'chart',
  });
  const frame = h('div', { class: 'chart' }, canvas);
  frame.style.height = `${spec.height}px`;
  unmounted.set(canvas, spec);
  return frame;
}

/** `choices` come from the charts that these replace, so that hidden series and the selection survive. */
export function mountCharts(root: HTMLElement, choices: Choices[] = []): void {
  root.querySelectorAll('canvas').forEach((canvas, index) => {
    const spec = unmounted.get(canvas);
    if (!spec) return;
    unmounted.delete(canvas);
    const { hiddenSeries = [], picked } = choices[index] ?? {};
    for (const series of spec.config.data.datasets) series.hidden ||= hiddenSeries.includes(series.label);
    applyTheme();
    const drawn = new Chart(canvas, spec.config);
    pickers.set(canvas, spec.grid ? enableBoxPicking(drawn, spec.grid, picked) : enablePicking(drawn, spec, picked));
  });
}

export function destroyCharts(root: HTMLElement): Choices[] {
  return [...root.querySelectorAll('canvas')].map((canvas) => {
    const drawn = Chart.getChart(canvas);
    const hidden = drawn?.data.datasets.filter((_, index) => !drawn.isDatasetVisible(index)) ?? [];
    const picked = canvas === document.activeElement ? pickers.get(canvas)?.() : undefined;
    drawn?.destroy();
    return { hiddenSeries: hidden.map(({ label }) => label), picked };
  });
}

function applyTheme(): void {
  const { defaults } = Chart;
  const foreground = themeColour('foreground');
  Object.assign(defaults, {
    color: faded(foreground, 0.85),
    borderColor: faded(foreground, 0.12),
    animation: false,
    maintainAspectRatio: false,
    locale: 'en-GB',
  });
  Object.assign(defaults.font, { family: themeColour('font-family'), size: 11 });
  Object.assign(defaults.interaction, { mode: 'index', intersect: false });
  Object.assign(defaults.plugins.legend, { align: 'end' });
  Object.assign(defaults.plugins.legend.labels, { boxWidth: 9, boxHeight: 9, padding: 12 });
  Object.assign(defaults.plugins.tooltip, {
    backgroundColor: themeColour('editorHoverWidget-background'),
    borderColor: themeColour('editorHoverWidget-border'),
    titleColor: foreground,
    bodyColor: foreground,
    borderWidth: 1,
    cornerRadius: 3,
    boxPadding: 4,
  });
}
