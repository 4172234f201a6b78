import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { Random, writeFiles } from '../generator';

const IIS = '#Software: Microsoft Internet Information Services 10.0';
const FIELDS = '#Fields: date time cs-method cs-uri-stem c-ip sc-status time-taken';
const ENTRY = '2024-03-01 10:00:00 GET / 192.0.2.1 200 5';
const log = (...lines: string[]): string => `${lines.join('\r\n')}\r\n`;

/** For each field, a usual value and then odd ones, some usable and some not. */
const VALUES: Record<string, string[]> = {
  date: [
    '2024-03-01',
    '2024-02-29',
    '2023-02-29',
    '2024/3/2',
    '2024.03.02',
    '2024-3/2',
    '01-Mar-2024',
    '1/mar/69',
    '1-Foo-24',
    '03/04/24',
    '13/04/2024',
    '4.30.99',
    '0999-01-01',
    '2024-13-01',
    '20240301',
  ],
  time: [
    '10:15:30',
    '23:59:59',
    '24:00:00',
    '9:05',
    '10:15:30.1',
    '10:15:30,98765',
    '10:15:30.',
    '10:15:60',
    '12:00am',
    '1:02:03PM',
    '13:00pm',
    '10:5',
  ],
  'date-time': [
    '2024-03-01T10:15:30Z',
    '2024-03-01T10:15:30.1239Z',
    '2024-03-01T10:15:30+0530',
    '2024-03-01T10:15-01:00',
    '01/Mar/2024:10:15:30',
    '2024-02-30T10:15:30Z',
    '2024-03-01',
  ],
  'cs-method': ['GET', 'POST', '[12]USER', '#GET'],
  'cs-uri-stem': [
    '/orders/17',
    '/Ünï/😀',
    "/it's\\${env:HOME}",
    '/a,b;c',
    '"/in quotes"',
    '"/say ""hi"""',
    '"/open',
    '"a\\""b"',
    '/a\rb',
    '/a\u2028',
    '/a\0b',
  ],
  'cs-uri': ['/a?b=c', '/a?', '/a', '?b', '/a?b?c'],
  'cs-uri-query': ['x=1', '?x=1', '?', '?-'],
  'c-ip': [
    '192.0.2.7',
    '::1',
    'fe80::1%12',
    '[2001:db8::1]:443',
    '192.0.2.7:80',
    '192.0.2.256',
    '192.000.2.007',
    '192.0.2',
    'host',
    'x'.repeat(70),
  ],
  'sc-status': ['200', '404', '500', '0200', '-1', '2x', '20.0', '+200', '9007199254740992', '9'.repeat(25)],
  'sc-win32-status': ['0', '2148074254', '1e3'],
  'time-taken': [
    '15',
    '1.001',
    '.5',
    '7.',
    '-3',
    '-0',
    '.',
    '1.2.3',
    '1e3',
    'NaN',
    '9'.repeat(17),
    `0.${'0'.repeat(31)}`,
  ],
  'X-Forwarded-For': ['203.0.113.9,+10.0.0.1', '[2001:db8::2]:80', '203.0.113.9:5000', 'for="203.0.113.1";proto=https'],
  line: ['a custom field with a reserved name'.replaceAll(' ', '+')],
  value: ['custom'],
};

const HEADERS = [
  [
    IIS,
    '#Version: 1.0',
    '#Fields: date time cs-method cs-uri-stem cs-uri-query c-ip sc-status sc-win32-status time-taken',
  ],
  ['#Fields: time-taken sc-status c-ip cs-uri-stem time date X-Forwarded-For line value'],
  ['#Software: Apache Tomcat/9', '#Fields: date time cs-uri-stem sc-status time-taken'],
  ['#Software: Microsoft HTTP API 2.0', '', '#Version: 1.0', '#Fields: date-time cs-uri sc-status time-taken'],
  ['#Version: 1.0', '#Start-Date: 2024-03-01 00:00:00', '#Fields: date time cs-uri-stem cs-uri-query time-taken'],
  ['#Date: yesterday', '#Fields: date time c-ip'],
  ['"#Fields:,date,cs-method,sc-status",,'],
];
const SEPARATORS = [' ', '\t', '  ', ' \t', ',', ', ', ';'];

/** Changing headers, with entries that are damaged or spelled oddly in every way the parser knows. */
function oddLines(random: Random, count: number): string[] {
  const lines = [IIS, FIELDS, ...Array<string>(15).fill(ENTRY)];
  while (lines.length < count) {
    const header = random.pick(HEADERS);
    const fields = header[header.length - 1].split(/[ ,"]+/).filter((name) => name in VALUES);
    lines.push(...header);
    for (let left = random.int(0, 400); left > 0; left--) {
      const values = fields.map((name) =>
        random.chance(0.8) ? VALUES[name][0] : random.pick([...VALUES[name], '-', '""', '']),
      );
      if (random.chance(0.03)) values.length = random.int(1, values.length);
      if (random.chance(0.03)) values.push('extra');
      const separator = random.chance(0.7) ? ' ' : random.pick(SEPARATORS);
      const padding = () =>
        random.chance(0.9) ? '' : random.pick([' ', '\0\0', '\t', '\r', '\x1a', '\ufeff', separator]);
      lines.push(
        random.chance(0.01)
          ? random.pick(['', ',,,', '#Remark: hello', ' # hello'])
          : padding() + values.join(separator) + padding(),
      );
    }
  }
  return lines;
}

const context = (time: string, more = {}) => ({ data: { eventTime: time, ...more }, location: { city: 'Oslo' } });
const TIME = '2024-03-01T10:00:00.1234567Z';
const RECORDS: unknown[] = [
  {
    request: [{ name: 'GET Home/Index', responseCode: 500, durationMetric: { value: 12345 } }],
    context: context(TIME, { samplingRate: 40 }),
  },
  {
    request: [
      { url: 'HTTPS://h:1?q#f', success: 'False', count: 2 },
      { urlData: { base: '/b', host: 'h' }, responseCode: 404, success: 'true' },
    ],
    context: context(TIME),
  },
  { request: [], context: context('2024-03-01 11:00+01:00') },
  { request: [{ name: '-' }] },
  { request: [{}], context: context('2024-02-30T10:00:00Z') },
  { context: context(TIME), novel: { a: 1.5 } },
  {
    Type: 'AppRequests',
    time: TIME,
    Name: '{braces}',
    ResultCode: '503',
    DurationMs: 0.25,
    ItemCount: 3,
    Properties: '{"HttpMethod":"PUT","HttpPath":"/p?q"}',
    ClientCity: 'Köln',
  },
  { Type: 'AppRequests', TimeGenerated: TIME, Url: '/u', ResultCode: 'none', Success: false, DurationMs: 7 },
  {
    category: 'AppServiceHTTPLogs',
    time: TIME,
    resourceId: '/A/SITES/SHOP',
    properties: {
      CsMethod: 'GET',
      CsUriStem: '/s',
      CsUriQuery: '-',
      SPort: '443',
      ScStatus: 502,
      TimeTaken: 9,
      CIp: '192.0.2.3',
    },
  },
  { category: 'AppServiceHTTPLogs', time: TIME, properties: '{"CsUriStem":"/t","ScStatus":200}' },
  {
    records: [
      { Type: 'AppTraces', time: TIME, Message: 'a', 'odd `key`': [1, 2.5] },
      7,
      { category: 'AppServiceConsoleLogs', time: TIME, line: 1 },
    ],
  },
  { Type: 'AppRequests', time: TIME, Name: 'odd', DurationMs: 'soon' },
  { Type: 'AppRequests', time: TIME, OperationName: 'GET Home/Index' },
  { category: 'AppServiceHTTPLogs', time: TIME, resourceId: '/A/SITES/SHOP/SLOTS/NEXT', properties: { ScStatus: 200 } },
  {
    Type: 'AppRequests',
    time: TIME,
    Name: '{"in":"a string"}',
    UserId: { in: 'an object' },
    SessionId: '~',
    ClientIP: '[1]',
  },
  {
    Type: 'AppTraces',
    time: TIME,
    Typed: { 'a": 1.0': '7', '~n': 7, '10': [[1.0e-7], []], text: 'x\\": 2.0 "😀', on: true },
  },
  { Type: 'AppTraces', time: TIME, Unnamable: { ['__proto__']: 1, plain: 2 } },
  { records: [] },
  { hello: 'world' },
  null,
];

export function writeOddLogs(folder: string): void {
  const random = new Random(8);
  const json = RECORDS.map((record) => JSON.stringify(record));
  writeFiles(folder, {
    'W3SVC7/odd lines 100%.log': log(...oddLines(random, 16_000)),
    'half-written.log': `\ufeff${log(IIS, FIELDS, ENTRY)}2024-03-01 10:00:01 GE`,
    '_old/_header-only.log': log(IIS, FIELDS),
    'headerless.log': log(
      ...Array<string>(20).fill('2024-03-01 10:00:00 10.0.0.1 GET / - 443 - 192.0.2.1 Agent - 200 0 0 5'),
      '2024-03-01 cut',
    ),
    'long-line.log': log(IIS, FIELDS, ENTRY, `${ENTRY} ${'x'.repeat(1 << 20)}`, ENTRY),
    'titled.log': log('My export', '2024-03-01 10:00:00 lost', IIS, FIELDS, ENTRY),
    'tomcat7.log': log(
      '#Fields: date time cs-uri cs(User-Agent) sc-status',
      '#Software: Apache Tomcat/7.0.50',
      ...["'curl/8'", "'it's a b'", "''", "'", "'open", "'a b", '"a b"'].map(
        (agent) => `2024-03-01 10:00:00 /a ${agent} 200`,
      ),
    ),
    'tabs.log': log('#Fields: date\ttime\tcs-uri\tscan result', '2024-03-01\t10:00:00\t/a\tnot run'),
    // Namesakes of another kind, so that Spark has to be given each path.
    'a {b},[c]/{tabs}.log': log(IIS, FIELDS, ENTRY.replace('/', '/braces')),
    'telemetry/{tabs}.log': log(json[1].replace('Oslo', 'Bergen')),
    'further.log': log('2024-03-01 10:00:00 10.0.0.1 GET / - 443 - 192.0.2.1 Agent - 200 0 0 5 203.0.113.1'),
    'backslash.log': log(IIS, `${FIELDS} X-Forwarded-For`, `${ENTRY} \\203.0.113.1`),
    'advanced.log': log('#Software: IIS Advanced Logging Module', FIELDS, ENTRY),
    'firewall.log': log('#Fields: date time action', '2024-03-01 10:00:00 DROP'),
    'notes.log': log('Nothing to see.'),
    'exported.log': log('#Remark: Lines exported by IIS Log', IIS, FIELDS, ENTRY),
    'telemetry/odd.json': log(
      ...json,
      '',
      '{"Type":"AppRequests",',
      "{'Type':'AppRequests'}",
      `{"Type":"AppRequests","time":"${TIME}","DurationMs":NaN}`,
      `{ "Type" : "AppTraces", "time":"${TIME}", "Message":"first", "Message" : "last", "Whole":{"ticks": 12345678.00} }`,
      `${json[0]} ${json[0]}`,
      ...Array<string>(2000).fill(json[0]),
    ),
  });
  writeFileSync(path.join(folder, 'packed.log.gz'), gzipSync(oddLines(random, 1500).join('\n') + '\n'));
  writeFileSync(path.join(folder, 'legacy.log'), log(IIS, FIELDS, ENTRY.replace('/', '/café\x80')), 'latin1');
}

/** Writes logs that Spark does not read, and returns what it should say of each. */
export function writeUnreadLogs(folder: string): Record<string, RegExp> {
  const good = log(IIS, FIELDS, ENTRY);
  const files: [name: string, content: string | Buffer, reason: RegExp][] = [
    ['access.log', log('192.0.2.1 - - [01/Mar/2024:10:00:00 +0000] "GET / HTTP/1.1" 200 5'), /NCSA/],
    ['archive.zip', 'PK\x03\x04', /plain and \.gz/],
    ['bad-fields.log', log(IIS, FIELDS, ENTRY, '#Fields:', ENTRY), /unusable #Fields on line 4/],
    ['corrupt.log.gz', gzipSync(good.repeat(50)).subarray(0, 60), /corrupt/],
    ['cut-late.log.gz', gzipSync(log(...oddLines(new Random(1), 9000))).subarray(0, -200), /corrupt/],
    ['day-first.log', log(IIS, FIELDS, '03/04/24 10:00:00 GET / 192.0.2.1 200 5'), /set the date order/],
    [
      'late-header.log',
      log(...Array<string>(30).fill('text'), FIELDS, ENTRY),
      /without a #Fields line above them, starting at line 13/,
    ],
    ['mac.log', good.replaceAll('\n', ''), /carriage return/],
    [
      'native.log',
      log('192.0.2.1, -, 3/20/24, 7:55:20, W3SVC2, WEB, 10.0.0.1, 4502, 163, 3223, 200, 0, GET, /a, -,'),
      /native/,
    ],
    ['pretty.json', JSON.stringify({ records: [RECORDS[6]] }, null, 1), /span lines/],
    ['table.csv', log('date,time,cs-uri-stem', '2024-03-01,10:00:00,/'), /tables with a heading row/],
    ['table.json', log(JSON.stringify({ TimeGenerated: TIME, Type: 'W3CIISLog', csUriStem: '/' })), /tables in JSON/],
    ['time-only.log', log('#Date: 2024-03-01 00:00:00', '#Fields: time cs-uri-stem', '10:00:00 /'), /no date field/],
    ['unmarked-gzip.log', gzipSync(good), /ends in \.gz/],
    ['wide.log', Buffer.from(`\ufeff${good}`, 'utf16le'), /UTF-16/],
  ];
  for (const [name, content] of files) writeFileSync(path.join(folder, name), content);
  writeFileSync(
    path.join(folder, 'good.log'),
    good + log('192.0.2.1 - - [01/Mar/2024:10:00:00 +0000] "GET / HTTP/1.1" 200 5'),
  );
  return Object.fromEntries(files.map(([name, , reason]) => [name, reason]));
}
