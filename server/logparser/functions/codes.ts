import { explainWin32 } from '../../formats/meanings/win32';
import { type Typed, type Value, asInteger, integer, literal, string, textSql, withName } from '../values';
import type { Definition, Definitions } from './definition';

/** The first code and the size of the ranges for system, security, certificate and NTSTATUS errors. */
const WIN32_RANGES = [
  [0, 16_000],
  [0x80090300, 0x100],
  [0x800b0100, 0x100],
  [0xc0000000, 0x400],
];

function win32Description([code]: Value[]): Typed {
  const known = WIN32_RANGES.flatMap(([first, count]) =>
    Array.from({ length: count }, (_, index) => first + index).flatMap((number) => {
      const explained = explainWin32(number);
      return explained ? `${number}: ${literal(explained.meaning)}` : [];
    }),
  );
  const unsigned = '(v & 4294967295)';
  const unwrapped = `CASE WHEN ${unsigned} >> 16 = ${0x8007} THEN v & 65535 ELSE ${unsigned} END`;
  return string(
    withName(
      `${asInteger(code).sql}::BIGINT`,
      () => `coalesce(MAP {${known.join(', ')}}[${unwrapped}], 'Error ' || v)`,
    ),
  );
}

function addressAsInteger([address]: Value[]): Typed {
  const octets = [1, 2, 3, 4].map((place) => `TRY_CAST(v[${place}] AS UTINYINT)::BIGINT * ${256 ** (4 - place)}`);
  return integer(
    withName(`string_split(${textSql(address)}, '.')`, () => `CASE WHEN len(v) = 4 THEN ${octets.join(' + ')} END`),
  );
}

function integerAsAddress([number]: Value[]): Typed {
  const octets = [24, 16, 8, 0].map((shift) => `((v >> ${shift}) & 255)`);
  return string(withName(`${asInteger(number).sql}::BIGINT`, () => octets.join(" || '.' || ")));
}

function toHex([value]: Value[]): Typed {
  if (value.type === 'string') {
    const codes = "list_transform(string_split(v, ''), lambda c: printf('%04X', unicode(c)))";
    return string(
      withName(value.sql, () => `'0x' || CASE v WHEN '' THEN '' ELSE list_aggr(${codes}, 'string_agg', '') END`),
    );
  }
  const digits = "lpad(hex(v), CASE WHEN v BETWEEN 0 AND 4294967295 THEN 8 ELSE 16 END, '0')";
  return string(withName(`${asInteger(value).sql}::BIGINT`, () => `'0x' || ${digits}`));
}

const hexDigits = (hex: Value): string => `regexp_replace(${textSql(hex)}, '^0[xX]', '')`;

const asCharacters = (summary: string, isKept: string): Definition => [
  'hex',
  summary,
  ([hex]) => {
    const codes = `list_transform(regexp_extract_all(${hexDigits(hex)}, '..'), lambda b: TRY_CAST('0x' || b AS INTEGER))`;
    const characters = `list_transform(${codes}, lambda c: CASE WHEN ${isKept} THEN chr(c) ELSE '.' END)`;
    return string(`list_aggr(${characters}, 'string_agg', '')`);
  },
];

const inGroups = (bytes: number): Definition => [
  bytes === 1 ? 'hex' : 'hex, [big-endian]',
  `Hex digits in groups of ${bytes * 8} bits.`,
  ([hex, big]) => {
    const groups = `regexp_extract_all(${hexDigits(hex)}, '.{1,${bytes * 2}}')`;
    const swapped = `list_transform(${groups}, lambda g: list_aggr(list_reverse(regexp_extract_all(g, '..?')), 'string_agg', ''))`;
    const chosen = big ? `CASE WHEN ${asInteger(big).sql} <> 0 THEN ${groups} ELSE ${swapped} END` : swapped;
    return string(`list_aggr(${chosen}, 'string_agg', ' ')`);
  },
];

export const CODE_FUNCTIONS: Definitions = {
  WIN32_ERROR_DESCRIPTION: ['code', 'What a Win32 status means in a web log.', win32Description],
  IPV4_TO_INT: ['address', 'An IPv4 address as a number.', addressAsInteger],
  INT_TO_IPV4: ['integer', 'A number as an IPv4 address.', integerAsAddress],
  TO_HEX: ['value', 'A number, or the characters of a text, in hex digits.', toHex],
  HEX_TO_INT: [
    'hex',
    'The number in the first 16 hex digits.',
    ([hex]) => integer(`TRY_CAST('0x' || left(${hexDigits(hex)}, 16) AS BIGINT)`),
  ],
  HEX_TO_ASC: asCharacters(
    'Hex bytes as ASCII, with a dot for each byte that is not printable.',
    'c BETWEEN 32 AND 127',
  ),
  HEX_TO_PRINT: asCharacters(
    'Hex bytes as text, with a dot for any that is neither printable nor a tab or line break.',
    'c BETWEEN 32 AND 126 OR c IN (9, 10, 13)',
  ),
  HEX_TO_HEX8: inGroups(1),
  HEX_TO_HEX16: inGroups(2),
  HEX_TO_HEX32: inGroups(4),
};
