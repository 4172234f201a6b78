import { describe, expect, test } from 'vitest';
import { parseReadOptions } from '../../server/analysis/settings';
import { UNKNOWN_ZONE_NOTICE } from '../../common/protocol/catalog';
import { isoTime } from '../../common/time';
import { detect } from '../../server/formats/detect';
import { lineEnd, wholeLines } from '../../server/formats/lines';
import type { ReadOptions } from '../../server/formats/options';
import { readNumber, readText } from '../../server/formats/text/entryValues';
import { LineParser } from '../../server/formats/text/parser';
import { whyUnread } from '../../server/formats/unread';
import { cli } from '../support/cli';
import { analyseFiles, columnsOf, sqlOn } from '../support/engine';
import { log, workspace } from '../support/workspace';

const lines = (...all: string[]) => `${all.join('\n')}\n`;
const CLIENT = '203.0.113.1';
const TIME = '[01/Mar/2024:10:00:00 +0000]';
const COMMON = `${CLIENT} - - ${TIME} "GET /a HTTP/1.1" 200 512`;
const COMBINED = `${COMMON} "-" "curl/8"`;

/** Detects a log and reads it to its end, as a load does. Describes its last line. */
function readLast(content: string, options: ReadOptions = {}, name?: string) {
  const bytes = Buffer.from(content);
  const detection = detect(bytes, options, undefined, name);
  expect(detection?.format).toBe('text');
  const parser = new LineParser(options, detection?.state);
  for (let start = 0, line = 1; start < bytes.length; start = lineEnd(bytes, start) + 1)
    parser.parse(bytes, start, lineEnd(bytes, start), line++);
  expect(parser.problem).toBeUndefined();
  const fields = parser.layout?.fields ?? [];
  return {
    ...Object.fromEntries(fields.map(({ column }) => [column, readText(parser, column)])),
    names: fields.map((field) => field.name).join(' '),
    ms: readNumber(parser, 'time_taken'),
    at: isoTime(parser.entry.timestamp || 0),
    producer: parser.producer?.id,
    notices: parser.layout?.notices.join('\n'),
    isOrderGuessed: detection?.state.dateOrderAssumed === true,
  };
}

describe('the duration of an access line', () => {
  test.each([
    ['- 260.403 ms', 260.403],
    ['260 ms 512', 260],
    ['"260.403 ms"', 260.403],
    ['1.5 s', 1500],
    ['1500us', 1.5],
    ['1500 µs', 1.5],
    ['1500000ns', 1.5],
    ['rt=260.403 ms', 260.403],
    ['duration_ms=260.403', 260.403],
    ['request_time_us=1500', 1.5],
    ['rt=0.250, urt=0.249', 250],
    ['"-" "[cache=-, request_time=0.250, upstream=10.0.0.5:80]"', 250],
    ['[cache=HIT, request_time=0.250]', 250],
    ['"uct=0.001 rt=0.250 urt=9.000"', 250],
    ['"{\\"urt\\": 9.000, \\"request_time\\": 0.250}"', 250],
    ['"https://example.com/?time=1.500"', NaN],
    ['"id=7; time=1.500"', NaN],
    ['rt=- 9.000', NaN],
    ['5 minutes', NaN],
  ])('%s', (rest, ms) => expect(readLast(`${COMBINED} ${rest}`).ms).toBe(ms));

  test.each([
    ['2500.125', 2500.125],
    ['rt=2500.125', 2500.125],
    ['2500', 2500],
    ['rt=2500 7', 2500],
    ['431 2500', NaN],
  ])('%s follows the unit that is set', (rest, ms) =>
    expect(readLast(`${COMBINED} ${rest}`, { timeTakenUnit: 'ms' }).ms).toBe(ms),
  );

  test('has the unit that is set on the fast path too', async () => {
    const content = lines(...['7', '7', '7', '1.5', '1.5', '1.5'].map((number) => `${COMBINED} ${number}`));
    const rows = await columnsOf(content, 'time_taken', { timeTakenUnit: 'ms' });
    expect(rows.flat()).toEqual([7, 7, 7, 1.5, 1.5, 1.5]);
  });

  test('says so if the setting overrides a unit in the log', () =>
    expect(readLast(`${COMBINED} 12ms`, { timeTakenUnit: 's' })).toMatchObject({
      ms: 12_000,
      notices: expect.stringContaining('in milliseconds, but it is read in seconds'),
    }));

  test('names the doubt about %D, unless the unit is set', () => {
    const logFormat = '%h %l %u %t "%r" %s %b %D';
    expect(readLast(`${COMMON} 2500`, { logFormat })).toMatchObject({
      ms: 2.5,
      notices: expect.stringContaining('Tomcat 9'),
    });
    expect(readLast(`${COMMON} 2500`, { logFormat, timeTakenUnit: 'ms' })).toMatchObject({ ms: 2500, notices: '' });
  });
});

describe('time-taken of an unknown W3C producer', () => {
  const logOf = (...durations: string[]) =>
    lines('#Fields: date time cs-uri-stem time-taken', ...durations.map((one) => `2024-03-01 10:00:00 / ${one}`));
  test.each([
    [['0', '0.04', '2'], 2000, /fractions, so time-taken is read as seconds/],
    [['0', '40', '2'], 2, /read as milliseconds/],
    [['80.5', '260.403', '2.5'], 2.5, /read as milliseconds/],
  ])('%j', (durations, ms, notice) =>
    expect(readLast(logOf(...durations))).toMatchObject({ ms, notices: expect.stringMatching(notice) }),
  );

  test('follows the unit that is set', () =>
    expect(readLast(logOf('2.500'), { timeTakenUnit: 'ms' })).toMatchObject({ ms: 2.5, notices: '' }));
});

describe('a log format with two candidates for a field', () => {
  const REQUEST = '"GET /a?b HTTP/1.1"';
  test.each([
    [`%>s %s "%r"`, `404 200 ${REQUEST}`, { sc_status: '404', sc_status_2: '200' }],
    [`%<s %>s "%r"`, `200 404 ${REQUEST}`, { sc_status: '404', sc_status_2: '200' }],
    [`%{c}a %h "%r"`, `10.0.0.9 ${CLIENT} ${REQUEST}`, { c_ip: CLIENT, c_ip_2: '10.0.0.9' }],
    [`%h %a "%r"`, `pc.example.net ${CLIENT} ${REQUEST}`, { c_ip: CLIENT }],
    [`%v %{Host}i "%r"`, `default shop.example ${REQUEST}`, { cs_host: 'shop.example' }],
    [`%U "%r"`, `/index.php ${REQUEST}`, { cs_uri: '/a?b', cs_uri_stem_2: '/index.php' }],
    [`$uri $args $request_uri`, '/index.php q=1 /a?b', { cs_uri: '/a?b', cs_uri_query_2: 'q=1' }],
    [`$uri$is_args$args "$request"`, `/index.php?q=1 ${REQUEST}`, { cs_uri: '/a?b' }],
    [`$status $upstream_addr $request_time`, '200 a:80, b:80 : c:80 0.750', { ms: 750 }],
    [`$status,$upstream_response_time,$request_time`, '200,0.100, 0.200,0.750', { ms: 750 }],
    [`$status : $upstream_status : $request_time`, '200 : 502, 200 : 0.750', { ms: 750 }],
    [`%s %I`, '200 431', { cs_bytes: '431', x_thread: undefined }],
    [`%s %I`, '200 http-nio-8080-exec-3', { cs_bytes: undefined, x_thread: 'http-nio-8080-exec-3' }],
    [`%h %l %u %t "%r" %s %b`, `2024-03-01T10:00:00.1234567Z ${COMMON}`, { c_ip: CLIENT }],
  ])('%s reads %s', (logFormat, line, values) => expect(readLast(line, { logFormat })).toMatchObject(values));
});

describe('times', () => {
  const BERLIN = { localTimeZone: 'Europe/Berlin' };
  test.each([
    ['%d/%m/%Y %H:%M:%S %z', '03/05/2024 10:00:00 +0100', '09:00'],
    ['%m/%d/%Y %T %z', '05/03/2024 10:00:00 +0100', '09:00'],
    ['%y/%m/%d %T', '24/05/03 10:00:00', '08:00'],
    ['%Y%m%d%H%M%S', '20240503100000', '08:00'],
    ['%FT%TZ', '2024-05-03T10:00:00Z', '10:00'],
    ['%d.%m.%Y %T %Z', '03.05.2024 10:00:00 UTC', '10:00'],
    ['dd/MM/yyyy HH:mm:ss', '03/05/2024 10:00:00', '08:00'],
  ])('follow the pattern %s', (pattern, text, utc) =>
    expect(readLast(`${CLIENT} [${text}] 200`, { ...BERLIN, logFormat: `%h [%{${pattern}}t] %s` })).toMatchObject({
      at: `2024-05-03T${utc}:00Z`,
      isOrderGuessed: false,
    }),
  );

  test('without an offset are local', () => {
    const line = COMMON.replace(' +0000', '');
    expect(readLast(line).notices).toBe(UNKNOWN_ZONE_NOTICE);
    expect(readLast(line, BERLIN).at).toBe('2024-03-01T09:00:00Z');
    expect(readLast(lines(line, COMMON), BERLIN).at).toBe('2024-03-01T10:00:00Z');
  });

  test.each([
    ['u_in240305.log', '2024-03-05', false],
    ['W3SVC1/in24030510.log.gz', '2024-03-05', false],
    ['in2403.log', '2024-03-05', false],
    ['web-2024-03-05.log', '2024-03-05', false],
    ['u_in240503.log', '2024-05-03', false],
    ['u_in230305.log', '2024-05-03', true],
    ['in240305/inetsv1.log', '2024-05-03', true],
  ])('05/03/2024 in %s is %s', (name, day, isOrderGuessed) => {
    const line = `${CLIENT}, -, 05/03/2024, 7:55:20, W3SVC2, WEB, 10.0.0.1, 45, 163, 3223, 200, 0, GET, /a, -,`;
    expect(readLast(line, {}, name)).toMatchObject({ at: `${day}T07:55:20Z`, isOrderGuessed });
    expect(readLast(line, { dateOrder: 'mdy' }, name).at).toBe('2024-05-03T07:55:20Z');
  });

  test.each([
    ['24/03/05', 'u_in240305.log', '2024-03-05'],
    ['24-03-31', 'in2403.log', '2024-03-31'],
    ['09/03/05', 'in090305.log', '2009-03-05'],
    ['24/03/05', 'in050324.log', '2005-03-24'],
    ['24/03/24', 'in240324.log', '2024-03-24'],
    ['2024/03/05', 'inetsv1.log', '2024-03-05'],
  ])('the year of %s in %s is that of %s', (date, name, day) => {
    const line = `${CLIENT}, -, ${date}, 7:55:20, W3SVC2, WEB, 10.0.0.1, 45, 163, 3223, 200, 0, GET, /a, -,`;
    expect(readLast(line, {}, name)).toMatchObject({ at: `${day}T07:55:20Z`, isOrderGuessed: false });
  });
});

describe('W3C lines without a header', () => {
  const VALUES: Record<string, string> = {
    ...{ date: '2024-03-01', time: '10:00:00', 's-sitename': 'W3SVC2', 's-computername': 'WEB01', 's-ip': '10.0.0.5' },
    ...{ 'cs-method': 'GET', 'cs-uri-stem': '/a', 'cs-uri-query': 'b=1', 's-port': '443', 'cs-username': '-' },
    ...{ 'c-ip': CLIENT, 'cs-version': 'HTTP/2', 'cs(User-Agent)': 'Mozilla/5.0+(X11)', 'cs(Cookie)': 'id=7;+x=/' },
    ...{ 'cs(Referer)': 'https://example.com/?a=b', 'cs-host': 'example.com', 'sc-status': '200', 'sc-substatus': '0' },
    ...{ 'sc-win32-status': '0', 'sc-bytes': '334', 'cs-bytes': '2592', 'time-taken': '50' },
  };
  const lineOf = (names: string[]) => names.map((name) => VALUES[name]).join(' ');
  const without = (...left: string[]) => Object.keys(VALUES).filter((name) => !left.includes(name));
  const STOCK = lineOf(
    without('s-sitename', 's-computername', 'cs-version', 'cs(Cookie)', 'cs-host', 'sc-bytes', 'cs-bytes'),
  );

  test('are read for any choice of the optional fields', () => {
    const optional = [
      's-sitename',
      's-computername',
      's-port',
      'cs-version',
      'cs(User-Agent)',
      'cs(Cookie)',
      'cs(Referer)',
      'cs-host',
    ];
    for (let choice = 0; choice < 2 ** optional.length; choice++) {
      const names = without(...optional.filter((_, bit) => choice & (1 << bit)));
      expect(readLast(lineOf(names)).names).toBe(names.join(' '));
    }
  });

  test('take values that are absent for those of the default fields', () =>
    expect(readLast(STOCK.replace(/b=1|Mozilla\S+|https\S+/g, '-')).notices).toContain('IIS 8 to 10 default'));

  test('are read below a damaged one', () =>
    expect(readLast(lines(STOCK.replace(CLIENT, 'hidden'), STOCK, STOCK)).c_ip).toBe(CLIENT));

  test('are judged by several lines, so the first may lack values', () => {
    const first = `${STOCK.replace('https://example.com/?a=b', '-')} -`;
    const second = `${STOCK.replace('https://example.com/?a=b', 'id=7')} 198.51.100.7`;
    expect(readLast(lines(first, second))).toMatchObject({ cs_cookie: 'id=7', x_forwarded_for: '198.51.100.7' });
  });

  test.each(['400 6610 800d ae06', '400 6610', '40 660e 8004 a400 198.51.100.7'])('keep %s apart from sizes', (tls) =>
    expect(readLast(lines(`${STOCK} ${tls.replace(/\S+/g, '-')}`, `${STOCK} ${tls}`))).toMatchObject({
      ms: 50,
      crypt_cipher: tls.split(' ')[1],
    }),
  );

  test.each(['0 0 334 50', '334 2592 50', '0 50', '50', '0 0 50 1 2 3'])(
    'are refused with the flag that settles it if the status is followed by %s',
    (numbers) => {
      const bytes = Buffer.from(STOCK.replace('0 0 50', numbers));
      expect(detect(bytes, {})).toBeUndefined();
      expect(whyUnread(bytes, {})).toContain('--log-format');
    },
  );

  test.each(['', '#Fields: '])('follow field names that are given as the log format: %j', async (prefix) => {
    const names = without('cs-bytes');
    const options = await parseReadOptions({ logFormat: prefix + names.join(' ') });
    expect(readLast(lineOf(names), options)).toMatchObject({ sc_bytes: '334', ms: 50, notices: '' });
    expect(readLast(STOCK, options).notices).toContain('do not match the configured log format');
  });
});

test.each([
  ['ClientIP', '10.1.1.1', '10.1.1.1'],
  ['cs(Incap-Client-IP)', CLIENT, CLIENT],
  ['Besucher', `${CLIENT},+10.0.0.8`, CLIENT],
  ['Node', '10.1.1.1', null],
  ['UpstreamAddr', CLIENT, null],
])('the custom field %s with %s gives the forwarded client %s', async (name, value, client) => {
  const line = `2024-03-01 10:00:00 GET /a 10.0.0.9 ${value}`;
  const content = log(`date time cs-method cs-uri-stem c-ip ${name}`, line, line, line);
  expect((await columnsOf(content, 'forwarded_for')).flat()).toEqual([client, client, client]);
  expect(readLast(content).notices?.includes(name)).toBe(client !== null);
});

describe('FTP and SMTP logs', () => {
  const FIELDS = 'date time cs-method cs-uri-stem sc-status';
  const logOf = (...entries: string[]) => log(FIELDS, ...entries.map((entry) => `2024-03-01 10:00:00 ${entry}`));
  const [WEB, FTP] = [logOf('GET /a 200', 'EHLO x 400'), logOf('USER ann 331', 'PASS *** 530', 'QUIT - 221')];
  const SMTP = logOf('EHLO - 250', 'RCPT - 550', 'QUIT - 240');
  const load = (contents: Record<string, string>) =>
    analyseFiles(contents, async (analysis) => ({
      ...(await analysis.load()),
      producers: (await sqlOn(analysis, 'SELECT DISTINCT producer FROM requests ORDER BY 1')).map(
        (row) => row.producer,
      ),
    }));

  test('are left out beside web logs, whether their commands or their folder shows it', async () => {
    const others = { 'a.log': FTP, 'b.log': SMTP, 'c.log': logOf('[7]USER ann 331'), 'SMTPSVC1/d.log': logOf('- - 0') };
    const { producers, leftOut, files } = await load({ 'web.log': WEB, ...others });
    expect([producers, files.length]).toEqual([['iis'], 1]);
    const services = leftOut.map(({ file, reason }) => `${file.slice(-5)} ${/an (\w+) log/.exec(reason)?.[1]}`);
    expect(services.sort()).toEqual(['a.log FTP', 'b.log SMTP', 'c.log FTP', 'd.log SMTP']);
  });

  test('are read where there is no web log', async () =>
    expect(await load({ 'a.log': FTP, 'b.log': SMTP })).toMatchObject({
      producers: ['iis-ftp', 'iis-smtp'],
      leftOut: [],
    }));

  test('do not take web requests with them that were joined to their file', async () =>
    expect(await load({ 'all.log': FTP + log('cs-method cs-uri-stem', 'GET /a') })).toMatchObject({
      producers: ['iis', 'iis-ftp'],
      warnings: [expect.stringContaining('FTP commands among its web requests')],
    }));

  test('are not mistaken for a web log that begins with a scanner', () =>
    expect(readLast(logOf('EHLO x 400', 'USER x 405')).producer).toBe('iis'));
});

describe('NUL padding', () => {
  const FIELDS = 'date time cs-uri-stem sc-status';
  const entry = (path: string) => `2024-03-01 10:00:00 ${path} 200`;
  const PAD = '\0'.repeat(100);

  test('does not take the next line with it, and the half-written one is named', async () => {
    const contents = {
      'a.log': log(FIELDS, entry('/1'), entry('/2'), `2024-03-01 10:0${PAD}${entry('/3')}`, entry('/4')),
      'b.log': log(FIELDS, entry('/5'), `2024-03-01 1${PAD}#Fields: sc-status cs-uri-stem`, '200 /6'),
      'c.log': lines(COMMON, COMMON, `${COMMON.slice(0, -20)}${PAD}${COMMON.replace('/a', '/7')}`),
      'd.log': '\0'.repeat(70_000) + log(FIELDS, entry('/8')),
      'e.log': log(FIELDS, `2024${'\0'.repeat(2_000_000)}${entry('/9')}`),
    };
    await analyseFiles(contents, async (analysis) => {
      const rows = await sqlOn(
        analysis,
        "SELECT cs_uri_stem FROM requests WHERE cs_uri_stem <> '/a' ORDER BY file, line",
      );
      expect(rows.map((row) => row.cs_uri_stem).join('')).toBe('/1/2/3/4/5/6/7/8/9');
      const { files } = await analysis.load();
      expect(files.map(({ notices }) => notices.join().includes('half-written'))).toEqual([
        true,
        true,
        true,
        false,
        true,
      ]);
    });
  });

  test('is kept where it fills whole chunks', async () => {
    async function* chunks() {
      yield* ['half', PAD, 'whole\n'].map((text) => Buffer.from(text));
    }
    const blocks = [];
    for await (const { bytes } of wholeLines(chunks(), 0)) blocks.push(bytes.toString());
    expect(blocks).toEqual(['half\0\0whole\n']);
  });
});

test("a container's other output is not malformed, however much precedes its requests", async () => {
  const output = '2024-03-01T09:00:00.1234567Z The application is starting\n';
  const content = `${output.repeat(1500)}2024-03-01T10:00:00.1234567Z ${COMBINED}\n${output}`;
  const { files } = await analyseFiles({ 'docker.log': content }, (analysis) => analysis.load());
  expect(files).toMatchObject([{ entries: 1, malformed: 0 }]);
  expect(files[0].notices).toContainEqual(expect.stringContaining('other output of a container'));
});

test('a lone word that could head a column of lines does not take over a log', async () => {
  expect((await columnsOf(lines(COMMON, 'message', COMMON, COMMON), 'line')).flat()).toEqual([1, 3, 4]);
  const wrapped = lines(
    'timestamp,message',
    ...[COMMON, 'line', 'line', COMMON].map((line) => `1709287200000,"${line.replaceAll('"', '""')}"`),
  );
  expect((await columnsOf(wrapped, 'line')).flat()).toEqual([2, 5]);
});

describe('what is not read', () => {
  const S3 = `0123abcd bucket ${TIME} ${CLIENT} - 0A1B2C3D REST.GET.OBJECT key "GET /a HTTP/1.1" 200 - 113 113 50 9 "-" "curl/8" -`;
  test.each([
    ['Amazon S3', S3],
    [
      'AWS load balancer',
      `h2 2024-03-01T10:00:00.1Z app/web/1 ${CLIENT}:5123 10.0.0.5:80 0.000 0.050 0.000 200 200 34 366 "GET https://example.com:443/a HTTP/2.0"`,
    ],
    [
      'HAProxy',
      `Mar  1 10:00:00 lb haproxy[7]: ${CLIENT}:5123 [01/Mar/2024:10:00:00.655] in web/a 1/0/3/6/10 200 512 - - ---- 1/1/1/1/0 0/0 "GET /a HTTP/1.1"`,
    ],
    ['Squid', `1709287200.123     50 ${CLIENT} TCP_MISS/200 512 GET http://example.com/a - DIRECT/10.0.0.5 text/html`],
    ['Envoy', '[2024-03-01T10:00:00.310Z] "GET /a HTTP/2" 200 - 0 512 50 49 "-" "curl/8"'],
    ['Azure Storage', '1.0;2024-03-01T10:00:00.1234567Z;GetBlob;Success;200;17;16;anonymous;;shop;blob'],
  ])('is refused by name: %s', (name, line) => {
    const bytes = Buffer.from(lines(line));
    expect(detect(bytes, {})).toBeUndefined();
    expect(whyUnread(bytes, {})).toContain(name);
  });

  test('is read if a log format describes it', () => {
    const logFormat = '$owner $bucket [$time_local] $remote_addr $who $id $operation $key "$request" $status $rest';
    expect(readLast(S3, { logFormat })).toMatchObject({ c_ip: CLIENT, sc_status: '200' });
  });

  test('shows in the list of files with its reason, but only a likely log is named in a report', async () => {
    const { folder, cache } = workspace({ 'a.log': lines(COMMON), 'b.json': '{"a":1}', 'c.log': '', s3: lines(S3) });
    const listed = JSON.parse((await cli(cache, 'files', folder, '--format', 'json')).stdout);
    expect(listed.map(({ left_out }: any) => left_out)).toEqual([
      null,
      expect.stringContaining('Amazon S3'),
      expect.stringContaining('not a web log'),
      'it is empty',
    ]);
    expect((await cli(cache, 'summary', folder)).stderr.trim().split('\n')).toEqual([expect.stringContaining('S3')]);
  });
});
