import { InvalidArgumentError } from 'commander';
import { parseFilter } from '../../common/filterSyntax';
import type { Condition } from '../../common/protocol/filter';

export function parseCount(text: string): number {
  if (!/^[1-9]\d{0,14}$/.test(text)) throw new InvalidArgumentError('Give a whole number above 0.');
  return Number(text);
}

const UNIT_MS: Record<string, number> = { s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };

export function parseGap(text: string): number {
  const match = /^(\d{1,9}(?:\.\d+)?)([smhd])$/.exec(text);
  const milliseconds = match ? Math.round(Number(match[1]) * UNIT_MS[match[2]]) : 0;
  if (milliseconds <= 0) throw new InvalidArgumentError('Give a length with its unit, such as 90s, 30m or 2h.');
  return milliseconds;
}

export function parseConditions(text: string, earlier: Condition[] = []): Condition[] {
  try {
    return [...earlier, ...parseFilter(text)];
  } catch (error) {
    throw new InvalidArgumentError(`${(error as Error).message} To search all text, write text~word.`);
  }
}
