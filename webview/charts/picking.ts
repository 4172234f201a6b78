import type { Chart } from 'chart.js';
import { h } from '../dom';

/** What happens when the user selects positions along a chart's main axis. */
export interface Picking {
  onPick?(index: number): void;
  /** Both ends are included. */
  onRange?(first: number, last: number): void;
}

/** Returns a chart's selection, in a form from which the redrawn chart can `resume`. */
export type Picker = () => number[] | undefined;

export const DRAG_FROM_PX = 5;

/** Lets the user select by clicking and dragging, or with the keyboard. */
export function enablePicking(
  chart: Chart<'bar' | 'line', unknown[]>,
  { onPick, onRange }: Picking,
  resume?: number[],
): Picker {
  const { canvas } = chart;
  const horizontal = chart.options.indexAxis === 'y';
  const band = h('div', { class: 'chart-band', hidden: true });
  const spoken = h('div', { class: 'hidden-label', 'aria-live': 'polite' });
  canvas.after(band, spoken);
  canvas.classList.toggle('picks', onPick !== undefined);

  const marks = (): { x: number; y: number }[] => chart.getSortedVisibleDatasetMetas()[0]?.data ?? [];
  const indexAt = ({ offsetX, offsetY }: PointerEvent): number => {
    const distance = (mark: { x: number; y: number }): number =>
      chart.options.interaction?.mode === 'nearest'
        ? Math.hypot(mark.x - offsetX, mark.y - offsetY)
        : Math.abs(horizontal ? mark.y - offsetY : mark.x - offsetX);
    return marks().reduce((best, mark, index, all) => (distance(mark) < distance(all[best]) ? index : best), 0);
  };
  const showBand = (from: number, to: number): void => {
    const { top, height, left, right } = chart.chartArea;
    const [start, end] = [Math.max(left, Math.min(from, to)), Math.min(right, Math.max(from, to))];
    band.hidden = false;
    Object.assign(band.style, {
      top: `${top}px`,
      height: `${height}px`,
      left: `${start}px`,
      width: `${end - start}px`,
    });
  };

  let pressed: { x: number; index: number } | undefined;
  canvas.addEventListener('pointerdown', (event) => {
    const { top, bottom } = chart.chartArea;
    // Above the plot is the legend, which has clicks of its own.
    if (event.button !== 0 || event.offsetY < top || event.offsetY > bottom || marks().length === 0) return;
    pressed = { x: event.offsetX, index: indexAt(event) };
    canvas.setPointerCapture(event.pointerId);
  });
  canvas.addEventListener('pointermove', ({ offsetX }) => {
    if (pressed && onRange && Math.abs(offsetX - pressed.x) >= DRAG_FROM_PX) showBand(pressed.x, offsetX);
  });
  canvas.addEventListener('pointerup', (event) => {
    if (!pressed) return;
    const [from, to, dragged] = [pressed.index, indexAt(event), !band.hidden];
    pressed = undefined;
    band.hidden = true;
    if (dragged) onRange?.(Math.min(from, to), Math.max(from, to));
    else onPick?.(to);
  });

  let [anchor, cursor] = [-1, -1];
  const moveTo = (index: number, extend: boolean): void => {
    cursor = Math.max(0, Math.min(marks().length - 1, index));
    if (!extend || anchor < 0) anchor = cursor;
    band.hidden = true;
    if (anchor !== cursor) showBand(marks()[anchor].x, marks()[cursor].x);
    const active = chart.getSortedVisibleDatasetMetas().map((meta) => ({ datasetIndex: meta.index, index: cursor }));
    chart.setActiveElements(active);
    chart.tooltip?.setActiveElements(active, marks()[cursor]);
    chart.update();
  };
  canvas.addEventListener('keydown', (event) => {
    const last = marks().length - 1;
    if (event.altKey || last < 0) return;
    if (event.key === 'Enter' && cursor >= 0) {
      return anchor === cursor ? onPick?.(cursor) : onRange?.(Math.min(anchor, cursor), Math.max(anchor, cursor));
    }
    const [before, after] = horizontal ? ['ArrowUp', 'ArrowDown'] : ['ArrowLeft', 'ArrowRight'];
    const steps: Record<string, number | undefined> = {
      [before]: cursor - 1,
      [after]: cursor + 1,
      PageUp: cursor - 10,
      PageDown: cursor + 10,
      Home: 0,
      End: last,
    };
    const to = steps[event.key];
    if (to === undefined) return;
    event.preventDefault();
    moveTo(to, event.shiftKey && onRange !== undefined);
    spoken.textContent = [
      ...(chart.tooltip?.title ?? []),
      ...(chart.tooltip?.body ?? []).flatMap((item) => item.lines),
    ].join(', ');
  });

  if (resume && marks().length > 0) {
    moveTo(resume[0], false);
    moveTo(resume[1], true);
  }
  return () => (cursor < 0 ? undefined : [anchor, cursor]);
}
