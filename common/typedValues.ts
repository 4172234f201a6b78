import { Failure } from './failure';

/** Parses and formats the values of options, for the command line, notebooks and agents. */

export function parseCount(text: string): number {
  if (!/^[1-9]\d{0,14}$/.test(text)) throw new Failure('Give a whole number above 0.');
  return Number(text);
}

const UNIT_MS: Record<string, number> = { d: 86_400_000, h: 3_600_000, m: 60_000, s: 1000 };

/** Parses a duration such as `30m` into milliseconds. */
export function parseLength(text: string): number {
  const match = /^(\d{1,9}(?:\.\d+)?)([smhd])$/.exec(text);
  const milliseconds = match ? Math.round(Number(match[1]) * UNIT_MS[match[2]]) : 0;
  if (milliseconds <= 0) throw new Failure('Give a length with its unit, such as 90s, 30m or 2h.');
  return milliseconds;
}

export function typedLength(milliseconds: number): string {
  const unit = Object.keys(UNIT_MS).find((name) => milliseconds % UNIT_MS[name] === 0) ?? 's';
  return `${milliseconds / UNIT_MS[unit]}${unit}`;
}

/** `15 min`, `6 h` or `7 days`. */
export const describeLength = (milliseconds: number): string =>
  typedLength(milliseconds).replace(
    /\D$/,
    (unit) => ` ${{ m: 'min', d: milliseconds > UNIT_MS.d ? 'days' : 'day' }[unit] ?? unit}`,
  );

/** `minCount` becomes `min-count`. */
export const toFlagName = (name: string): string => name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
