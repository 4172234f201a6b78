import {
  HARMLESS_QUOTATION,
  MASK,
  MAY_HOLD_SECRET,
  PLAINLY_HARMLESS,
  QUOTATION_RULE,
  type Rule,
  TEXT_RULES,
} from '../../sql/secretRules';

/** The rules that DuckDB applies beneath the views, for text that does not come from there. */

function compile(rules: Rule[]): (text: string) => string {
  const compiled = rules.map(({ pattern, replacement }) => ({ pattern: new RegExp(pattern, 'gi'), replacement }));
  return (text) => compiled.reduce((masked, { pattern, replacement }) => masked.replace(pattern, replacement), text);
}

const [applyTextRules, maskQuotation] = [compile(TEXT_RULES), compile([QUOTATION_RULE])];
const SUSPECT = new RegExp(MAY_HOLD_SECRET, 'i');
const HARMLESS_WORD = new RegExp(`^(?:${PLAINLY_HARMLESS})$`, 'i');
const HARMLESS_MESSAGE = new RegExp(HARMLESS_QUOTATION, 'i');

export const maskText = (text: string): string => (SUSPECT.test(text) ? applyTextRules(text) : text);

/** For text in which any word may be the secret, because nothing says which field it belongs to. */
export function maskUnknownFields(text: string): string {
  let paths = 0;
  // A line has only one path. A second word that looks like a path is part of another value.
  const isShown = (word: string): boolean => HARMLESS_WORD.test(word) && (word[0] !== '/' || paths++ === 0);
  return text.replace(/[^\s,;"]+/g, (word) => (isShown(word) ? word : MASK));
}

export const maskProblem = (message: string): string =>
  HARMLESS_MESSAGE.test(message) ? message : maskQuotation(message);
