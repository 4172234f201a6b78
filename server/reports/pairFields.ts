import { PAIR_COLUMNS, type PairField } from '../../common/protocol/filter';
import { type Dialect, escapePattern } from '../sql/dialect';
import { MASK } from '../sql/secretRules';

/** What comes before a name, and what a value is made of. IIS writes the space after a cookie as `+`. */
const SYNTAX = {
  query: { before: '^[?]?|&', value: '[^&]*' },
  cookie: { before: '^|;(?:[+ ]|%20)*', value: '[^;]*' },
};

/** A client may percent-encode any character of a name but letters and digits, as in `ids%5B0%5D`. */
const namePattern = (name: string): string =>
  name.replace(/[^a-z\d]/giu, (char) => {
    const encoded = Buffer.from(char).toString('hex').replace(/../g, '%$&');
    return `(?:${escapePattern(char)}|${encoded})`;
  });

/** The first value of a query parameter or a cookie, as logged. Names ignore letter case, as they do in ASP.NET. */
export function pairSql(dialect: Dialect, { kind, name }: PairField): string {
  const [column, { before, value }] = [PAIR_COLUMNS[kind], SYNTAX[kind]];
  const found = `nullif(${dialect.firstGroup(column, `(?i)(?:${before})${namePattern(name)}=(${value})`)}, '')`;
  // For agents all cookies are masked at once, which must not look as if this one had not been sent.
  return kind === 'cookie' ? `CASE WHEN ${column} = '${MASK}' THEN '${MASK}' ELSE ${found} END` : found;
}
