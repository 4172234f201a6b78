import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parseReadOptions } from '../../server/analysis/settings';
import { LineParser } from '../../server/formats/text/parser';
import { readText } from '../../server/formats/text/entryValues';
import { isNamedLikeLog, isWorthFetching } from '../../server/sources/fileNames';
import { EVERYTHING, analyseFiles, columnsOf } from '../support/engine';
import { trials } from '../support/trials';
import { log } from '../support/workspace';

const TIME = '[01/Mar/2024:10:00:00 +0000]';
const REST = '"GET /a HTTP/1.1" 200 512 "-" "curl/8"';
const [CLIENT, PROXY, HOST] = ['203.0.113.1', '10.0.0.9', 'www.example.com'];
const COLUMNS = ['c_ip', 'cs_username', 'cs_host', 'x_forwarded_for', 'time_taken'];

function read(line: string, logFormat?: string, ...further: string[]) {
  const parser = new LineParser({ logFormat });
  const kind = parser.parse(Buffer.from(line), 0, Buffer.byteLength(line), 1);
  expect([kind, readText(parser, 'sc_status')]).toEqual(['entry', '200']);
  return Object.fromEntries(
    [...COLUMNS, ...further].flatMap((column) =>
      readText(parser, column) ? [[column, readText(parser, column)]] : [],
    ),
  );
}

test.each([
  [`${HOST}:443 ${CLIENT} - ann`, { cs_host: `${HOST}:443`, cs_username: 'ann' }],
  [`intranet ${CLIENT} - -`, { cs_host: 'intranet' }],
  [`${PROXY}:80 ${CLIENT} - -`, { cs_host: `${PROXY}:80` }],
  [`${HOST}:80 pc.example.net - -`, { cs_host: `${HOST}:80`, c_ip: 'pc.example.net' }],
  [`${HOST} 2001:db8::1 - -`, { cs_host: HOST, c_ip: '2001:db8::1' }],
  [`${CLIENT} ${HOST} ann`, { cs_host: HOST, cs_username: 'ann' }],
  [`${CLIENT} - ann.lee`, { cs_username: 'ann.lee' }],
  [`${CLIENT} - Jö Smith`, { cs_username: 'Jö Smith' }],
  [`${CLIENT} -  -`, {}],
  [`${CLIENT} - ${HOST} ${HOST} -`, { cs_host: HOST }],
  [`${CLIENT} - - 0.011`, { time_taken: '0.011' }],
  [`Mar  1 10:00:00 ${PROXY} nginx[12]: ${CLIENT} - -`, {}],
  [`2024-03-01T10:00:00.1+00:00 web1 apache2: ${HOST}:80 ${CLIENT} - -`, { cs_host: `${HOST}:80` }],
  [`<190>1 2024-03-01T10:00:00Z web1 nginx - - - ${CLIENT} - -`, {}],
  [`2024-03-01T10:00:00Z ${CLIENT} - -`, {}],
  [`web_1  | ${CLIENT} - -`, {}],
  [`${CLIENT}, ${PROXY} - -`, { x_forwarded_for: `${CLIENT}, ${PROXY}` }],
  [`${PROXY} (${CLIENT}) - -`, { c_ip: PROXY, x_forwarded_for: CLIENT }],
  [`${CLIENT} ${PROXY} - -`, { c_ip: PROXY, x_forwarded_for: CLIENT }],
  [`${PROXY} - - "${CLIENT}"`, { c_ip: PROXY, x_forwarded_for: CLIENT }],
  ...['100.64.0.9', '169.254.0.9', 'fd00::9', 'fe80::9', '::1'].map((proxy): [string, object] => [
    `${CLIENT} ${proxy} - -`,
    { c_ip: proxy, x_forwarded_for: CLIENT },
  ]),
  [`${CLIENT} 100.128.0.9 - -`, { x_forwarded_for: '100.128.0.9' }],
  [`- ${CLIENT} - -`, {}],
  [`Mar 1 10:00:00 ${PROXY} httpd ${CLIENT} - -`, {}],
  [`/var/log/nginx/access.log:${CLIENT} - -`, {}],
  [`access.log.1:17:${HOST}:80 ${CLIENT} - -`, { cs_host: `${HOST}:80` }],
  [`blog.example.com:443 ${CLIENT} - -`, { cs_host: 'blog.example.com:443' }],
])('before the time: %s', (opening, found) =>
  expect(read(`${opening} ${TIME} ${REST}`)).toEqual({ c_ip: CLIENT, ...found }),
);

test.each([
  ['"-"', {}],
  [`"${PROXY}, ::1" "x" "y z" 0.390`, { x_forwarded_for: `${PROXY}, ::1`, time_taken: '0.390' }],
  ['0.500 0.499 .', { time_taken: '0.500' }],
  ['uct="0.001" urt="9.000" request_time=0.120', { time_taken: '0.120' }],
  [
    `rt="1.5" ua="${PROXY}:80" host=${HOST} xff="${PROXY}"`,
    { time_taken: '1.5', cs_host: HOST, x_forwarded_for: PROXY },
  ],
  [`123 0.005 [shop-80] [] ${PROXY}:80 512 0.004 200 ab12`, { time_taken: '0.005' }],
  ['0.25', { time_taken: '0.25' }],
  ['"2.75"', {}],
  ['1709287200.123', {}],
  ['15230', {}],
  ['TLSv1.3', {}],
  ['rt=15230', {}],
  ['[0.012]', { time_taken: '0.012' }],
  ['urt=0.010 duration=0.012', { time_taken: '0.012' }],
  [`${PROXY}:8080 200 0.012`, { time_taken: '0.012' }],
  ['100.64.0.9:8080', {}],
  ['169.254.0.9:8080', {}],
  ['[fd00::9]:8080', {}],
  ['true_client_ip=198.51.100.7', { x_forwarded_for: '198.51.100.7' }],
  ['real_ip=198.51.100.8 http_x_forwarded_for="198.51.100.7"', { x_forwarded_for: '198.51.100.7' }],
  ['"198.51.100.7:5123"', { x_forwarded_for: '198.51.100.7:5123' }],
])('after the agent: %s', (rest, found) =>
  expect(read(`${CLIENT} - - ${TIME} ${REST} ${rest}`)).toEqual({ c_ip: CLIENT, ...found }),
);

test.each([
  ['a unit', `${REST} 7 "web@docker" "http://${PROXY}:80" 1500ms`, 1500],
  ['seconds', `${REST} took=1.5s`, 1500],
  ['a time before the referer', '"GET /a HTTP/1.1" 200 512 1.500 "-" "curl/8"', 1500],
  ['a whole number before the referer', '"GET /a HTTP/1.1" 200 512 9 "https://example.com/" "curl/8"', null],
  ['the status first', '200 "GET /a HTTP/1.1" 512 "-" "curl/8" "-"', null],
  ['a number first', `300 ${REST}`, null],
  ['quoted numbers', '"GET /a HTTP/1.1" "200" "512" "-" "curl/8"', null],
])('a line with %s keeps its other values', async (_, rest, duration) =>
  expect(
    await columnsOf(`${CLIENT} - - ${TIME} ${rest}\n`, 'cs_uri_stem, sc_status, sc_bytes, cs_user_agent, time_taken'),
  ).toEqual([['/a', 200, 512, 'curl/8', duration]]),
);

const reportOn = (content: string, settings = {}) =>
  analyseFiles(
    { 'access.log': content },
    async (analysis) => ({
      notices: (await analysis.load()).files[0].notices,
      advice: (await analysis.report('latency', { filter: EVERYTHING, bucket: '1h' })).notices.join(),
    }),
    settings,
  );

test('a notice says what was taken for what, and the rest of the line stays whole', async () => {
  const content = `${CLIENT} - - ${TIME} ${REST} "-" -\n${CLIENT} - - ${TIME} ${REST} "${PROXY}" 1.001\n`;
  expect(await columnsOf(content, 'time_taken, forwarded_for, x_extra')).toEqual([
    [null, null, '"-" -'],
    [1001, PROXY, `"${PROXY}" 1.001`],
  ]);
  expect((await reportOn(content)).notices).toEqual([
    expect.stringMatching(/decimal number .* time-taken, in seconds/),
    expect.stringMatching(/address .* X-Forwarded-For/),
  ]);
});

test('the advice for a missing duration fits the server', async () => {
  expect(await reportOn(`${CLIENT} - - ${TIME} ${REST}\n`)).toEqual({
    notices: [],
    advice: expect.stringMatching(/\$request_time.*%D/),
  });
  expect((await reportOn(log('date time cs-uri-stem', '2024-03-01 10:00:00 /'))).advice).toContain('IIS Manager');
  expect((await reportOn('timestamp,url,resultCode\n2024-03-01T10:00:00Z,/,200\n')).advice).toContain(
    'Export the table again',
  );
});

test.each(['access.log-20240301', 'a/access.log-2024-03-01.gz', 'access.log.1'])('%s is the name of a log', (name) =>
  expect([isWorthFetching(name), isNamedLikeLog(name), isWorthFetching('a/logo.png')]).toEqual([true, true, false]),
);

describe('a log format', () => {
  const COMBINED = `${CLIENT} - - ${TIME} "GET /a?b HTTP/1.1" 200 512 "-" "A \\"B\\""`;
  test.each([
    ['%h %l %u %t "%r" %>s %b "%{Referer}i" "%{User-Agent}i" %D', `${COMBINED} 1500000`],
    ['LogFormat "%h %l %u %t \\"%r\\" %>s %O \\"%{Referer}i\\" \\"%{User-Agent}i\\" %{ms}T" timed', `${COMBINED} 1500`],
    ['%{%Y-%m-%d %H:%M:%S}t\\t%a\\t%m\\t%U%q\\t%s\\t%{us}T', `2024-03-01 10:00:00\t${CLIENT}\tGET\t/a?b\t200\t1500000`],
    [
      `log_format main '$remote_addr [$time_local] $status '\n  '"$request" $upstream_response_time \${request_time}s';`,
      `${CLIENT} ${TIME} 200 "GET /a?b HTTP/1.1" 0.7, 0.8 1.500s`,
    ],
    [
      '%{X-Forwarded-For}i [%{%d/%b/%Y:%H:%M:%S}t.%{msec_frac}t %{%z}t] "%r" %>s %D',
      `${CLIENT}, ${PROXY} [01/Mar/2024:11:00:00.000 +0100] "GET /a?b HTTP/1.1" 200 1500000`,
    ],
    [
      '%h %l %u %t "%r" %>s %b "%{Referer}i" "%{User-Agent}i" %{ms}T',
      `Mar  1 10:00:00 web1 httpd[7]: ${COMBINED} 1500`,
    ],
    [
      '$http_x_real_ip [$time_local] "$request_method $scheme://$host$uri$is_args$args" $status $request_time',
      `${CLIENT} ${TIME} "GET https://${HOST}/a?b" 200 1.500`,
    ],
    [
      '$time_local|$request_time|$remote_addr|$request|$status',
      `${TIME.slice(1, -1)}|1.500|${CLIENT}|GET /a?b HTTP/1.1|200`,
    ],
    [
      `log_format json escape=json '{"t":"$time_iso8601","ip":"$remote_addr","m":"$request_method","u":"$request_uri","s":$status,"d":$request_time}';`,
      `{"t":"2024-03-01T11:00:00+01:00","ip":"${CLIENT}","m":"GET","u":"/a?b","s":200,"d":1.500}`,
    ],
  ])('%s', async (logFormat, line) => {
    const columns = 'timestamp, c_ip, cs_method, cs_uri_stem, cs_uri_query, sc_status, time_taken';
    expect(await columnsOf(`${line}\n`, columns, { logFormat })).toEqual([
      ['2024-03-01T10:00:00Z', CLIENT, 'GET', '/a', 'b', 200, 1500],
    ]);
  });

  test('leaves lines that do not fit it to their shape, and says so', async () => {
    const settings = { logFormat: '%h %l %u %t "%r" %>s %b %D' };
    const content = `${COMBINED}\n${CLIENT} - - ${TIME} "GET / HTTP/1.1" 200 5 2000\n`;
    expect((await columnsOf(content, 'time_taken', settings)).flat()).toEqual([null, 2]);
    expect((await reportOn(content, settings)).notices).toContainEqual(
      expect.stringContaining('do not match the configured log format'),
    );
  });

  test.each([
    ['combined', /neither a request nor a status/],
    [' - [] "" ', /use single quotes/],
    ['$status$request', /needs a separator between \$status and \$request/],
  ])('%j is refused', (logFormat, message) => expect(parseReadOptions({ logFormat })).rejects.toThrow(message));
});

test('the values of any damaged line lie within it', () => {
  const line = `Mar 1 10:00:00 a b: ${HOST} ${CLIENT}, ${PROXY} - é ${TIME} "${HOST}" ${REST} rt=0.1 "${PROXY}"`;
  const junk = fc.string({ unit: fc.constantFrom(...' ",()[]=:\\-é0.'), maxLength: 5 });
  const formats = fc.constantFrom(undefined, '$a $b [$time_local] "$host" "$request" $status $rest');
  fc.assert(
    fc.property(fc.nat(line.length), fc.nat(60), junk, formats, (at, cut, text, logFormat) => {
      const bytes = Buffer.from(line.slice(0, at) + text + line.slice(at + cut));
      const parser = new LineParser({ logFormat });
      if (parser.parse(bytes, 0, bytes.length, 1) !== 'entry') return true;
      const { starts, ends, count } = parser.entry.values;
      return (
        count === parser.layout?.fields.length &&
        starts.slice(0, count).every((start, i) => start <= ends[i] && ends[i] <= bytes.length)
      );
    }),
    { seed: 1, numRuns: trials(5000) },
  );
});

test.each([
  ['$http_true_client_ip', CLIENT, 'cs_true_client_ip'],
  ['%{X-Azure-ClientIP}i', CLIENT, 'cs_x_azure_clientip'],
  ['$http_x_forwarded_for', `${CLIENT}, ${PROXY}`, 'x_forwarded_for'],
  ['$http_forwarded', `for=${CLIENT};proto=https`, 'cs_forwarded'],
])('%s gives the client where the log format has no other, and keeps its column', (variable, value, column) =>
  expect(
    read(`${value} ${TIME} "GET /a HTTP/1.1" 200`, `${variable} [$time_local] "$request" $status`, column),
  ).toEqual({
    c_ip: CLIENT,
    x_forwarded_for: value,
    [column]: value,
  }),
);
