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
import { type Picking, enablePicking } from './picking';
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
  /** What a screen reader says of it. */
  label: string;
  height: number;
  config: Config;
}

const unmounted = new WeakMap<HTMLCanvasElement, ChartSpec>();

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

export function mountCharts(root: HTMLElement): void {
  for (const canvas of root.querySelectorAll('canvas')) {
    const spec = unmounted.get(canvas);
    if (!spec) continue;
    unmounted.delete(canvas);
    applyTheme();
    enablePicking(new Chart(canvas, spec.config), spec);
  }
}

export function destroyCharts(root: HTMLElement): void {
  for (const canvas of root.querySelectorAll('canvas')) Chart.getChart(canvas)?.destroy();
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
