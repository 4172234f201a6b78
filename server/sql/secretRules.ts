/**
 * Defines what counts as a secret in a log. The rules apply to parsed values, never to a raw line with its quoting. The
 * patterns ignore case and must work in both JavaScript and DuckDB, which has no lookahead.
 */

export const MASK = '***';

export interface Rule {
  pattern: string;
  /** `$1` is the first group. */
  replacement: string;
}

const r = String.raw;

/**
 * Combines several forms of secret into one rule, because each rule slows down DuckDB's planning. The text `before` a
 * secret is kept, and so are the groups at its end. DuckDB allows nine groups in all.
 */
function ruleFor(forms: [before: string, secret: string][], mask = MASK): Rule {
  let [group, keptBefore, keptAfter] = [0, '', ''];
  for (const [, secret] of forms) {
    keptBefore += `$${++group}`;
    for (let count = secret.split(/\((?!\?)/).length - 1; count > 0; count--) keptAfter += `$${++group}`;
  }
  const pattern = forms.map(([before, secret]) => `(${before})${secret}`).join('|');
  return { pattern, replacement: keptBefore + mask + keptAfter };
}

/** If the name of a field, header or JSON key matches this, its whole value is secret. */
const SECRET_FIELD =
  'cookie|authorization|passw(?:or)?d?|passphrase|pwd|secret|token|jwt|credential|connection.?string|' +
  r`(?:api|subscription|private|access|account|functions).?key|(?:\b|_)(?:pin|otp)\b`;
/** A number is secret only under these names. Others, such as `TokenCount`, are ordinary figures. */
const SECRET_NUMBER = r`passw(?:or)?d|pwd|secret|token|api.?key|(?:\b|_)(?:pin|otp)`;

const encoded = (hex: string): string => `%(?:25){0,2}(?:${hex})`;
const SPACE = r` \t\r\n`;
const ANY = r`[\s\S]`;

// Pairs, as in a query string: name=value.

const BRACKET = r`[\[\]]|${encoded('5b|5d')}`;
const REST_OF_NAME = r`(?:[\w.$-]|${BRACKET}|${encoded('24|2d|2e|5f')}){0,32}`;
const INDEXES = r`(?:(?:${BRACKET})\d{0,3}){0,4}`;
const NAME_START = r`(?:\b|${encoded('26|3f|5b')}|\\u0026)`;
const EQUALS = r`(?:=|${encoded('3d')}|\\u003d)`;

const NAME_HOLDS = `(?:${SECRET_FIELD}|signature|sess|saml|assertion|ticket|csrf|xsrf|nonce)${REST_OF_NAME}`;
const NAME_ENDS = `(?:key|sig|pass|auth|otp)${INDEXES}`;
const NAME_IS = `${NAME_START}(?:code|sid|pin|pw)${INDEXES}`;
/** People choose these values, so they may contain spaces. */
const PASSWORD_NAME = `(?:passw|passphrase|pwd|secret)${REST_OF_NAME}|${NAME_START}(?:pass|pw)${INDEXES}`;
/** `"password":` in JSON that is percent-encoded. */
const ENCODED_MEMBER = r`(?:${SECRET_FIELD})${REST_OF_NAME}(?:${encoded('5c')})*${encoded('22|27')}(?:\+|%20)?(?::|${encoded('3a')})`;
/** The start of a JSON Web Token, or a longer run of letters and digits than words and ids have. */
const RANDOM_LOOKING = r`(?:eyJ[\w-]{8}|[\w.%+/-]{0,64}?[a-z0-9]{24})`;

/** A quote belongs to the value, unless it plainly ends a string of JSON around the pair. */
const END_OF_JSON_STRING = r`"[\]}]{0,9}(?:, ?\{?"[\w.-]{1,64}":|[\]}]$)`;

/** Matches a value up to one of `stops`. A value that is already masked keeps the punctuation after it. */
function valueUpTo(stops: string, start = `(?:"[^"]+"|'[^']+'|[^${stops}])`): string {
  const alreadyMasked = r`\*\*\*(["').,:]*(?:[&${SPACE}]|$))`;
  return `(?:${alreadyMasked}|${start}[^${stops}]*?(${END_OF_JSON_STRING}|[${stops}]|$))`;
}

const PAIR_RULE = ruleFor([
  [`(?:${PASSWORD_NAME}) ?${EQUALS}`, valueUpTo(r`&\r\n`)],
  [`(?:${NAME_HOLDS}|${NAME_ENDS}|${NAME_IS})${EQUALS}|${ENCODED_MEMBER}`, valueUpTo(`&${SPACE}`)],
  [EQUALS, valueUpTo(`&${SPACE}`, RANDOM_LOOKING)],
]);

// Members of JSON: "name": value. The closing quote or bracket is optional, because a value may be truncated.

export const JSON_STRING = r`"(?:[^"\\]|\\${ANY})*"?`;
const MAX_DEPTH = 8;

/** Matches a list or an object. If it is nested deeper than `depth`, the rest of the text is matched too. */
const container = (depth: number): string =>
  depth === 0
    ? r`[\[{]${ANY}*`
    : r`[\[{](?:${JSON_STRING}|[\s\d,:.e+-]|true|false|null|${container(depth - 1)})*[\]}]?`;

/** If the JSON breaks in or right after a secret, as with an unescaped quote, everything after it is masked. */
const BROKEN_REST = r`(?:[^\s+,\]}]${ANY}*)?`;
/** Anything but a number, `true`, `false` or `null`. */
const UNQUOTED = r`(?:[^\s+\d*tfn-]|t[^r]|f[^a]|n[^u])${ANY}*`;

/** IIS writes a space as a plus sign. */
const COLON = r`[\s+]*:[\s+]*`;
const SECRET_KEY = r`(?:${SECRET_FIELD})[^"\\]{0,64}`;
/** A list of headers has the name beside the value: `{"name": "Cookie", "value": …}`. */
const LABELLED_VALUE = r`"(?:name|key)"${COLON}"[\w.-]{0,32}(?:${SECRET_FIELD})[\w.-]{0,32}",[\s+]*"values?`;

export const MEMBER_RULE = ruleFor(
  [
    [
      `(?:${SECRET_KEY}|${LABELLED_VALUE})"${COLON}`,
      `(?:${JSON_STRING}|${container(MAX_DEPTH)}|${UNQUOTED})${BROKEN_REST}`,
    ],
    [`(?:${SECRET_NUMBER})"${COLON}`, r`-?\d[\d.e+-]*`],
  ],
  `"${MASK}"`,
);

const OTHER_SYNTAX_RULE = ruleFor([
  // JSON in a string of other JSON, to the end of that string.
  [r`${SECRET_KEY}\\+(?:"|u0022)${COLON}`, r`(?:[^"\\]|\\${ANY})+`],
  // An object as Python and JavaScript print it.
  [r`(?:${SECRET_FIELD})[\w.-]{0,32}'${COLON}'`, r`(?:[^'\\]|\\${ANY})+`],
  [r`(?:${SECRET_FIELD})[\w.-]{0,32}'${COLON}\[`, r`(?:'[^']*'|[^'\]])+`],
  // An element of XML.
  [r`<[\w:.-]{0,32}(?:${SECRET_FIELD})[\w.-]{0,32}(?: [^<>]{0,200})?>`, '[^<]+'],
  // A header of HTTP.
  [r`(?:^|[${SPACE},{(])[\w-]{0,32}(?:${SECRET_FIELD})s?: ?`, r`[^*${SPACE}][^\r\n]*`],
  [r`\bbearer(?:[ +]|%20)`, r`[\w.~+/=%-]{16,}`],
  // A JSON Web Token.
  ['', r`eyJ[\w-]{8,500}\.[\w.-]+`],
  // The password in a URL.
  [`://[^/:@${SPACE}]{0,64}:`, `[^/?#${SPACE}]{1,200}(@)`],
]);

/** The rules for a text value whose name does not mark it as secret. */
export const TEXT_RULES = [MEMBER_RULE, OTHER_SYNTAX_RULE, PAIR_RULE];

/** A host that was cut out of a URL can still have `user:password@` in front. */
export const HOST_RULE = ruleFor([['^[^:@]*:', '.+(@)']]);

/** A quick test: none of the rules above changes text that does not match this. */
export const MAY_HOLD_SECRET = r`[=@]|%(?:25)*3d|\\u00|eyJ|bearer|${SECRET_FIELD}`;

/** Where values may be misaligned, only these are shown: a short number, a time, an address, a method or a path. */
export const PLAINLY_HARMLESS = [
  r`-?\d{0,5}`,
  r`\d{1,4}(?:[-./:T ]\d{1,7}){1,7}Z?`,
  r`GET|HEAD|POST|PUT|PATCH|DELETE|OPTIONS|HTTP/[\d.]+`,
  r`(?:/[\w.-]{0,23}){1,32}`,
].join('|');

/** The message of a problem quotes the value at fault, or the piece of JSON around it. */
export const QUOTATION_RULE: Rule = { pattern: r`(?:'${ANY}', (?:\.\.\.)?)?"${ANY}*"`, replacement: `"${MASK}"` };
/** Here a whole value is quoted, so a word may also be shown if it is too short to be a secret. */
export const HARMLESS_QUOTATION = `^[^"]*"(?:${PLAINLY_HARMLESS}|[^"]{1,5})"[^"]*$`;

const [FIELD, NUMBER] = [new RegExp(SECRET_FIELD, 'i'), new RegExp(`(?:${SECRET_NUMBER})$`, 'i')];

export const isSecretField = (name: string): boolean => FIELD.test(name);
export const isSecretNumber = (name: string): boolean => NUMBER.test(name);
