import { color } from 'chart.js/helpers';
import type { Hue } from '../../common/series';

/** A colour of the current theme, by its name without `--vscode-`. */
export function themeColour(name: string): string {
  return getComputedStyle(document.documentElement).getPropertyValue(`--vscode-${name}`).trim();
}

export function faded(colour: string, opacity: number): string {
  return color(colour).alpha(opacity).rgbString() ?? colour;
}

export function hue(name: Hue): string {
  return name === 'grey' ? faded(themeColour('foreground'), 0.4) : themeColour(`charts-${name}`);
}
