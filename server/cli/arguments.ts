import { InvalidArgumentError } from 'commander';
import { type Condition, OPERATORS, type Operator } from '../../common/protocol/filter';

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

const CONDITION = new RegExp(
  String.raw`\s*(?:and\s+)?([\p{L}\p{N}_()+-]+)\s*(${OPERATORS.join('|')})\s*(?:"((?:[^"]|"")*)"|'((?:[^']|'')*)'|(\S+))(?:\s+|$)`,
  'iuy',
);

/** `status=5xx resource~/api`: conditions apart by spaces, each value quoted if it has any. `-` is an absent value. */
export function parseConditions(text: string, earlier: Condition[] = []): Condition[] {
  const conditions = [...earlier];
  CONDITION.lastIndex = 0;
  do {
    const rest = text.slice(CONDITION.lastIndex);
    const match = CONDITION.exec(text);
    if (!match)
      throw new InvalidArgumentError(
        `"${rest}" is no condition. Write field=value, with one of ${OPERATORS.join(' ')}.`,
      );
    const [, field, operator, doubleQuoted, singleQuoted, bare] = match;
    const value =
      doubleQuoted?.replaceAll('""', '"') ?? singleQuoted?.replaceAll("''", "'") ?? (bare === '-' ? null : bare);
    conditions.push({ field, operator: operator as Operator, value });
  } while (CONDITION.lastIndex < text.length);
  return conditions;
}
