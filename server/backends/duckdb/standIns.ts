/** Enough for types to come out right, and small enough to stay small when calls are nested. */
const small = (size: string): string => `least(${size}, 2)`;
/** A range that ends where it starts, while its true end is still checked. */
const NO_LENGTH = 'CASE WHEN true THEN p0 ELSE p1 END';

/** A macro has no variable list of arguments, so `printf` gets one for each count up to this. */
const MAX_ARGUMENTS = 40;
const PARAMETERS = Array.from({ length: MAX_ARGUMENTS }, (_, index) => `p${index}`);

/** The functions whose result can be far larger than their arguments, and the arguments that they get instead. */
const GROWING: [names: string[], ...calls: string[][]][] = [
  [
    ['repeat', 'bitstring'],
    ['p0', small('p1')],
  ],
  [
    ['lpad', 'rpad'],
    ['p0', small('p1'), 'p2'],
  ],
  [
    ['list_resize', 'array_resize'],
    ['p0', small('p1')],
    ['p0', small('p1'), 'p2'],
  ],
  [['range', 'generate_series'], [small('p0')], ['p0', NO_LENGTH], ['p0', NO_LENGTH, 'p2']],
  [['printf', 'format'], ...PARAMETERS.map((_, last) => ['left(p0, 0)', ...PARAMETERS.slice(1, last + 1)])],
];

/**
 * DuckDB works out constant expressions while it binds a statement. On a connection that has run this, it finds
 * harmless macros under the names of the functions that could make them huge.
 */
export const DEFINE_STAND_INS: string = GROWING.flatMap(([names, ...calls]) =>
  names.map((name) => {
    const overloads = calls.map(
      (call) => `(${PARAMETERS.slice(0, call.length).join(', ')}) AS system.main.${name}(${call.join(', ')})`,
    );
    return `CREATE TEMP MACRO "${name}" ${overloads.join(', ')}`;
  }),
).join(';\n');
