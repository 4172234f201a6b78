import { h } from '../dom';

/** One row of a waterfall that is `lengthMs` long. Without a duration, it marks a moment. */
export function timelineBar(startMs: number, durationMs: number | null, lengthMs: number, style: string): HTMLElement {
  const mark = h('span', { class: `${durationMs === null ? 'moment' : 'stretch'} ${style}` });
  mark.style.left = `${(startMs / lengthMs) * 100}%`;
  if (durationMs !== null) mark.style.width = `${(durationMs / lengthMs) * 100}%`;
  return h('div', { class: 'timeline' }, mark);
}
