/** Strokes on a 16 by 16 grid. */
const PATHS = {
  back: 'M13 8H3m4.5-4.5L3 8l4.5 4.5',
  forward: 'M3 8h10M8.5 3.5 13 8l-4.5 4.5',
  previous: 'M10 3.5 5.5 8l4.5 4.5',
  next: 'M6 3.5 10.5 8 6 12.5',
  up: 'M4.5 9.5 8 6l3.5 3.5',
  down: 'M4.5 6.5 8 10l3.5-3.5',
  close: 'M4 4l8 8m0-8-8 8',
  plus: 'M8 3.5v9M3.5 8h9',
  minus: 'M3.5 8h9',
  more: 'M3 8h1m3.5 0h1M12 8h1',
  refresh: 'M13 8a5 5 0 1 1-1.7-3.75L13 6m0-3.5V6H9.5',
  share: 'M8 2.5v8m-3-3 3 3 3-3M3 11v2.5h10V11',
  clock: 'M8 2.5a5.5 5.5 0 1 0 0 11 5.5 5.5 0 0 0 0-11zM8 5v3.2l2 1.3',
  info: 'M8 2a6 6 0 1 0 0 12A6 6 0 0 0 8 2zm0 5.3v4M8 4.8v.4',
  warning: 'M8 2.2 14.3 13.3H1.7zM8 6.5v3.3m0 1.5v.3',
  errors: 'M8 2a6 6 0 1 0 0 12A6 6 0 0 0 8 2zM5.8 5.8l4.4 4.4m0-4.4-4.4 4.4',
  slow: 'M1.5 11h3l2.5-8 2.5 10.5L11 11h3.5',
  traffic: 'M3 13.5V10m3.3 3.5V8.5m3.4 5V2.5m3.3 11V6',
  outage: 'M8 2v5.5M5 4.2a5 5 0 1 0 6 0',
  broken: 'M6.5 5 8 3.5a3.2 3.2 0 0 1 4.5 4.5L11 9.5M9.5 11 8 12.5A3.2 3.2 0 0 1 3.5 8L5 6.5M3 3l1.5 1.5m7 7L13 13',
  attack: 'M4 7.5h8v6H4zm1.5 0V5a2.5 2.5 0 0 1 5 0v2.5M8 10v1.2',
  scan: 'M7 2.5a4.5 4.5 0 1 0 0 9 4.5 4.5 0 0 0 0-9zm3.3 7.8L14 14',
  copy: 'M5.5 5.5h8v8h-8zM3.5 10.5h-1v-8h8v1',
  line: 'M9 2.5h4.5V7m0-4.5L7.5 8.5M6 3.5H2.5v10h10V10',
  notebook: 'M3.5 2.5h9v11h-9zM2 5.5h2.5M2 10.5h2.5M8.5 5.8v4.4M6.3 8h4.4',
  crash: 'M3.5 3.5l9 9m0-9-9 9',
  disabled: 'M8 2.5a5.5 5.5 0 1 0 0 11 5.5 5.5 0 0 0 0-11zM4.2 4.2l7.6 7.6',
  deployment: 'M8 10.5v-8M4.5 6 8 2.5 11.5 6M3 13.5h10',
  restart: 'M4.5 5.5h7L8 11z',
  start: 'M5 3.5v9L12.5 8z',
  stop: 'M4 4h8v8H4z',
  pause: 'M5.5 4v8m5-8v8',
  steps: 'M2 4h5M5 8h7m-2 4h4',
  check: 'M3 8.5 6.5 12 13 4.5',
};
export type IconName = keyof typeof PATHS;

/** For drawing an icon on a canvas. */
export const iconPath = (name: IconName): string => PATHS[name];

const SVG = 'http://www.w3.org/2000/svg';

export function icon(name: IconName): SVGElement {
  const svg = document.createElementNS(SVG, 'svg');
  svg.setAttribute('class', `icon icon-${name}`);
  svg.setAttribute('viewBox', '0 0 16 16');
  svg.setAttribute('aria-hidden', 'true');
  svg.appendChild(document.createElementNS(SVG, 'path')).setAttribute('d', PATHS[name]);
  return svg;
}
