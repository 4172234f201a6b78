import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { detect } from '../../server/formats/detect';
import { linesAsUtf8 } from '../../server/formats/encoding';
import { DocumentFramer } from '../../server/formats/telemetry/framing';
import { readTelemetry } from '../../server/formats/telemetry/records';
import { LineParser } from '../../server/formats/text/parser';
import { splitOnBlanks } from '../../server/formats/text/split';
import { Values } from '../../server/formats/text/values';
import { trials } from '../support/trials';

const SEEDED = { seed: 1, numRuns: trials(500) };
const FIELDS = '#Fields: date time c-ip cs-uri-stem sc-status time-taken';

/** What the parser says of the last of these lines. */
function verdict(...lines: string[]) {
  const parser = new LineParser();
  const kinds = lines.map((line, index) => parser.parse(Buffer.from(line), 0, Buffer.byteLength(line), index + 1));
  return [kinds.at(-1), parser.problem?.message].filter(Boolean).join(': ');
}

describe('a line', () => {
  test.each([
    ['2024-03-01 10:00:00 192.0.2.1 /a 200 5', 'entry'],
    ['2024-03-01 10:00:00 - - - -', 'entry'],
    ['2024-02-29 23:59:59.9999 fe80::1%12 /a 400 0.25', 'entry'],
    ['2024-03-01 10:00 [2001:db8::1]:443 /a 200 5\r', 'entry'],
    ['\0\0\x002024-03-01 10:00:00 192.0.2.1 /a 200 5\0\0', 'entry'],
    ['', 'blank'],
    [' \t\0\0\r', 'blank'],
    ['#Remark: anything', 'directive'],
    ['2024-03-01 10:00:00 192.0.2.1 /a 200', 'malformed: The line has 5 values, but #Fields on line 1 names 6'],
    ['2024-03-01 10:00:00 192.0.2.1 /a b 200 5', 'malformed: The line has 7 values, but #Fields on line 1 names 6'],
    ['2023-02-29 10:00:00 192.0.2.1 /a 200 5', 'malformed: date "2023-02-29" is not a possible date'],
    ['2024-13-01 10:00:00 192.0.2.1 /a 200 5', 'malformed: date "2024-13-01" is not a possible date'],
    ['2024-03-01 24:00:00 192.0.2.1 /a 200 5', 'malformed: time "24:00:00" is not a possible time'],
    ['2024-03-01 10:00:00 192.0.2.1 /a OK 5', 'malformed: sc-status "OK" is not a number'],
    ['2024-03-01 10:00:00 192.0.2.1 /a 200.5 5', 'malformed: sc-status "200.5" is not a whole number'],
    ['2024-03-01 10:00:00 192.0.2.1 /a 200 1e3', 'malformed: time-taken "1e3" is not a number'],
    [
      '2024-03-01 10:00:00 192.0.2.1 /a 99999999999999999 5',
      'malformed: sc-status "99999999999999999" is too large a number',
    ],
    ['2024-03-01 10:00:00 proxy /a 200 5', 'entry: c-ip "proxy" is not an IP address'],
    ['2024-03-01 10:00:00 1.2.3.256 /a 200 5', 'entry: c-ip "1.2.3.256" is not an IP address'],
    ['2024-03-01 10:00:00 192.0.2.1 /a 200 -5', 'entry: time-taken "-5" is negative'],
  ])('%j is %s', (line, expected) => expect(verdict(FIELDS, line)).toBe(expected));

  test('follows the #Fields in force', () => {
    expect(verdict(FIELDS, '#Fields: time cs-uri-stem', '10:00:00 /a')).toBe('entry');
    expect(verdict(FIELDS, '#Fields: time cs-uri-stem', '10:00:00 /a 200')).toBe(
      'malformed: The line has 3 values, but #Fields on line 2 names 2',
    );
  });

  test('above the header is text, unless it looks like a lost entry', () => {
    expect(verdict('Logs from the outage')).toBe('directive: Text above the header is not part of the log');
    expect(verdict('2024-03-01 10:00:00 /a 200')).toBe(
      'malformed: There is no #Fields line above this line, and its values do not match any default IIS layout',
    );
  });

  test('past a limit is refused by name', () => {
    expect(verdict(FIELDS, 'x'.repeat(2 ** 20 + 1))).toBe('malformed: The line is longer than the limit of 1 MiB');
    expect(verdict(`#Fields: ${'a '.repeat(513)}`)).toBe('directive: #Fields names 513 fields, but the limit is 512');
    expect(verdict(FIELDS, 'a '.repeat(5000))).toBe(
      'malformed: The line has 5000 values, but #Fields on line 1 names 6',
    );
  });
});

describe('detection', () => {
  test.each([
    ['an application log', '2024-03-01 10:00:00 INFO Started on port 80\n2024-03-01 10:00:01 WARN Slow\n'],
    ['a Zeek log', '#separator \\x09\n#fields\tts\turi\n1.5\t/\n'],
    ['package.json', '{\n  "name": "a",\n  "time": "now",\n  "context": {}\n}\n'],
    ['nothing', ''],
  ])('leaves %s alone', (_, text) => expect(detect(Buffer.from(text), {})).toBeUndefined());
});

const pieces = fc.constantFrom(
  ...[
    ' ',
    '  ',
    '\t',
    ',',
    ', ',
    ';',
    '"',
    '""',
    '-',
    '\0',
    '\r',
    '\\',
    '[',
    '] "',
    '#',
    '#Date: ',
    'é',
    '\uFEFF',
    '\x1b',
    '!',
  ],
  ...[
    '2024-03-01',
    '10:00:00',
    '192.0.2.1',
    '/a',
    '200',
    'GET',
    FIELDS,
    '#Fields: time',
    '01/Mar/2024:10:00:00 +0100',
    '{',
    '}',
    '"records":',
  ],
);
const lineBytes = fc.oneof(
  fc.uint8Array({ maxLength: 200 }).map((bytes) => Buffer.from(bytes)),
  fc.array(pieces, { maxLength: 40 }).map((parts) => Buffer.from(parts.join(''))),
);

describe('for any bytes', () => {
  test('the parsers give a verdict, and a malformed line has a cause', () => {
    const property = fc.property(fc.array(lineBytes, { maxLength: 12 }), (lines) => {
      const parser = new LineParser();
      const framer = new DocumentFramer({ text: (json) => readTelemetry(json), problem: () => undefined });
      for (const [index, raw] of lines.entries()) {
        const bytes = linesAsUtf8(raw);
        const kind = parser.parse(bytes, 0, bytes.length, index + 1);
        expect(kind === 'malformed').toBe(parser.problem?.severity === 'error');
        framer.push(bytes.toString(), index + 1);
      }
      framer.end();
      detect(Buffer.concat(lines), {});
    });
    fc.assert(property, { ...SEEDED, numRuns: trials(3000) });
  });

  test('skipping lines leaves the same state as parsing them', () => {
    const property = fc.property(fc.array(lineBytes, { maxLength: 12 }), (lines) => {
      const [parsing, skipping] = [new LineParser(), new LineParser()];
      for (const [index, bytes] of lines.map((raw) => linesAsUtf8(raw)).entries()) {
        parsing.parse(bytes, 0, bytes.length, index + 1);
        skipping.skip(bytes, 0, bytes.length, index + 1);
      }
      expect(skipping.snapshot()).toEqual(parsing.snapshot());
    });
    fc.assert(property, SEEDED);
  });

  test('the fast split agrees with a plain one, wherever the line lies in its buffer', () => {
    const property = fc.property(lineBytes, lineBytes, lineBytes, (before, line, after) => {
      const values = new Values();
      values.use(Buffer.concat([before, line, after]));
      splitOnBlanks(values, before.length, before.length + line.length);
      const found = Array.from({ length: values.count }, (_, at) =>
        values.bytes.toString('latin1', values.starts[at], values.ends[at]),
      );
      expect(found).toEqual(
        line
          .toString('latin1')
          .split(/[ \t]+/)
          .filter(Boolean),
      );
    });
    fc.assert(property, SEEDED);
  });

  test.each([' ', '"', '"a ', ', ', '[', '] "', '1', '/', ' /', '#', '1:'])('a megabyte of %j ends', (piece) => {
    const line = `x${piece.repeat(1_000_000 / piece.length)}x`;
    expect(verdict(FIELDS, line)).toMatch(/^malformed/);
    expect(verdict(`#Date: ${line}`, `#Software: ${line}`, line)).toMatch(/^(malformed|directive)/);
    expect(detect(Buffer.from(line).subarray(0, 65_536), {})).toBeUndefined();
  });
});
