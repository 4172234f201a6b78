import { LIMITS } from '../../../../common/limits';
import { DEFAULT_CODE_PAGE, type ReadOptions } from '../../../formats/options';
import { like, text } from './sql';

/** SQL that decodes and classifies the column `value`, which holds a line's bytes without the line feed. */

/** `encode` goes through a Java string, which replaces invalid sequences, so only valid UTF-8 stays the same. */
export const IS_UTF8 = "(encode(value, 'UTF-8') = CAST(value AS BINARY))";

export function decoded({ codePage = DEFAULT_CODE_PAGE }: ReadOptions): string {
  return `IF(${IS_UTF8}, value, decode(CAST(value AS BINARY), ${text(codePage)}))`;
}

const PADDING = String.raw`[\r \x00\x1a]`;

/** Trims padding. The fast path covers lines that start with a digit and end in a value or a carriage return. */
export function withoutPadding(sql: string): string {
  const last = (count: number): string => `substr(CAST(${sql} AS BINARY), -${count}, 1)`;
  const padding = String.raw`^${PADDING}*+\uFEFF?|(?<!${PADDING})${PADDING}++\z`;
  return `CASE WHEN ${STARTS_WITH_DIGIT} AND ${last(1)} > X'20' THEN ${sql}
    WHEN ${STARTS_WITH_DIGIT} AND ${last(1)} = X'0D' AND ${last(2)} > X'20' THEN CAST(substr(CAST(${sql} AS BINARY), 1, octet_length(${sql}) - 1) AS STRING)
    ELSE regexp_replace(${sql}, ${text(padding)}, '') END`;
}

const STARTS_WITH_DIGIT = "left(value, 1) BETWEEN '0' AND '9'";
const FILLER = String.raw`^${PADDING}*+\uFEFF?[\t ,;"]*+`;

export const IS_DIRECTIVE_OR_BLANK = `(NOT ${STARTS_WITH_DIGIT} AND octet_length(value) <= ${LIMITS.lineBytes}
  AND ${like('value', String.raw`${FILLER}(?:#|${PADDING}*+\z)`)})`;
