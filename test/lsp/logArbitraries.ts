import fc from 'fast-check';

const DATED = '#Fields: date time c-ip cs-uri-stem sc-status time-taken';
const ENTRY = '2024-03-01 10:00:00 192.0.2.1 /a 200 5';

const HEADERS = [DATED, '#Fields: time c-ip cs-uri-stem sc-status', '#fields:\tdate\ttime\tcs-uri\tsc-status'];
const HEADINGS = ['date,time,c-ip,cs-uri-stem,sc-status,time-taken', '"timestamp [UTC]",name,resultCode,duration'];
const DIRECTIVES = [
  ...HEADERS,
  '#Fields:',
  '#Date: 2024-03-01 23:00:00',
  '#Date: soon',
  '#Software: Apache Tomcat',
  'Statistics:',
];
const ENTRIES = [
  ENTRY,
  '2024-03-01 11:00:00 192.0.2.1 /é😀 503 4000',
  '2024-03-01,12:00:00,192.0.2.1,"/a b",404,5',
  '13/03/2024 10:00:00 192.0.2.1 /a 200 5',
  '03/14/2024 10:00:00 192.0.2.1 /a 200 5',
  '2024-03-01 10:00:00 unknown /a 200 5',
  '2024-03-01 10:00:00 192.0.2.1 /a 200 -5',
  '2024-03-01 25:00:00 192.0.2.1 /a 200 5',
  '00:10:00 192.0.2.1 /a 500',
  '23:50:00 192.0.2.1 /a 200',
  '2024-03-01\t10:00:00\t/a b\t200',
  '2024-03-01 10:00:00 10.0.0.1 GET / - 80 - 192.0.2.1 curl/8 - 200 0 0 5',
  '192.0.2.1 - - [01/Mar/2024:14:10:00 +0100] "GET /a HTTP/1.1" 404 12',
  '192.0.2.1, -, 03/04/24, 7:55:20, W3SVC2, WEB, 10.0.0.1, 4, 1, 3, 200, 0, GET, /a, -,',
  'example.com:443 192.0.2.1, ::1 - - [01/Mar/2024:14:10:00 +0100] "GET /a HTTP/1.1" 200 1 "-" "é" rt=0.5',
  'a.log:192.0.2.1 - - [01/Mar/2024:14:10:00 +0100] 200 "GET /é HTTP/1.1" "1" 0.5 "-" "é" 12ms',
  '"3/14/2024, 9:00:00.000 AM","é😀, a",OK,"1,250"',
];

const junk = fc.string({ unit: fc.constantFrom(...' \t,"#-09:x/é😀\0'), maxLength: 8 });
const damaged = fc
  .tuple(fc.constantFrom(...ENTRIES), fc.nat(60), fc.nat(6), junk)
  .map(([entry, at, cut, text]) => [...entry].toSpliced(at, cut, text).join(''));

/** A line in any of the formats that are read, or one that is nearly so. */
export const logLines = fc.oneof(
  { weight: 2, arbitrary: fc.constantFrom(...DIRECTIVES) },
  { weight: 6, arbitrary: fc.constantFrom(...ENTRIES) },
  { weight: 3, arbitrary: damaged },
  junk,
);

/** Enough good lines to fill several of the chunks that an open document is kept in. */
const longRun = [DATED, ...Array<string>(400).fill(ENTRY.replace('/a', `/${'a'.repeat(900)}`))];

/** A row of a table on three lines. */
const brokenRow = ['"3/14/2024, 9:00:00.000 AM","a', '#b', 'c",500,n/a'];

export const logTexts = fc
  .record({
    top: fc.constantFrom(
      [],
      ['A title'],
      [DATED],
      [DATED],
      ['#Version: 1.0', HEADERS[1]],
      [HEADINGS[0]],
      [HEADINGS[1], ...brokenRow],
    ),
    parts: fc.array(
      fc.oneof({ weight: 40, arbitrary: logLines.map((line) => [line]) }, fc.constant(longRun), fc.constant(brokenRow)),
      {
        minLength: 5,
        maxLength: 40,
        size: 'max',
      },
    ),
    lineBreak: fc.constantFrom('\n', '\r\n'),
    isFinished: fc.boolean(),
  })
  .map(
    ({ top, parts, lineBreak, isFinished }) =>
      [...top, ...parts.flat()].join(lineBreak) + (isFinished ? lineBreak : ''),
  );
