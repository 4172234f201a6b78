import { afterAll, beforeAll, expect, test } from 'vitest';
import { type LspClient, startLanguageServer } from './client';
import { hoverAtCaret, lines, plain } from './logText';

let client: LspClient;
beforeAll(async () => void (client = await startLanguageServer({ env: { TZ: 'Asia/Kolkata' } })));
afterAll(() => client.stop());

const IIS = '#Software: Microsoft Internet Information Services 10.0';
const STATUS = 'sc-status sc-substatus sc-win32-status';
const CHROME =
  'Mozilla/5.0+(Windows+NT+10.0;+Win64;+x64)+AppleWebKit/537.36+(KHTML,+like+Gecko)+Chrome/120.0.0.0+Safari/537.36';

const hover = (fields: string, values: string, software = IIS) =>
  hoverAtCaret(client, lines(software, `#Fields: ${fields}`, values));

test.each([
  [STATUS, '5‸00 19 13', /^sc-status: .*500\.19 Internal Server Error: .*config.*Win32 status 13/is],
  [STATUS, '502 ‸3 12002', /^sc-substatus: .*502\.3 Bad Gateway: .*timed out/s],
  [STATUS, '404‸ 7 0', /404\.7 Not Found: .*extension/is],
  [STATUS, '200 0 6‸4', /64 NETNAME_DELETED: The client disconnected/],
  [STATUS, '200 0 ‸99999', /0x0001869F/],
  ['sc-status s-reason', '- Timer_‸MinBytesPerSecond', /too slowly/],
  ['sc-status s-reason', '‸- Timer_MinBytesPerSecond', /No value was logged/],
  ['sc-status s-reason', '‸- Timer_ConnectionIdle', /neither a request nor an error/],
  ['cs-method sc-status s-reason', 'GET ‸- Connection_Abandoned_By_ReqQueue', /An error: The worker process crashed/],
  ['sc-status time-taken', '101 60‸0000', /10 min: this is how long the connection stayed open/],
  ['cs(User-Agent)', '‸Mozilla/5.0+(compatible;+Googlebot/2.1)', /\nGooglebot\n/],
  ['cs-method sc-status', '[12]PASS 5‸30', /530 FTP: not logged in/],
  ['date time', '2024-03-01 2‸0:00:00', /2024-03-01 20:00:00 UTC\s+2024-03-02 01:30:00 local time \(UTC\+05:30\)/],
  ['date-local time-local', '2024-03-01 2‸0:00:00', /20:00:00 in the local time of the server/],
  ['sc-bytes', '15‸72864', /1\.5 MB \(1,572,864 bytes\)/],
  ['time-taken', '25‸00', /in milliseconds.*2\.5 s: slow/s],
  ['cs-uri-query', 'q=caf%C3%A9+au+lait‸&bad=%zz&flag', /\| q \| café au lait \|\n\| bad \| %zz \|\n\| flag \| {2}\|/],
  ['cs(Cookie)', 'a=1;+to‸ken=x==', /\| a \| 1 \|\n\| token \| x== \|/],
  ['cs-uri', '/a%20b‸?x=1', /Decoded: \/a b.*\| x \| 1 \|/s],
  ['cs(User-Agent)', `‸${CHROME}`, /Chrome 120 on Windows 10 or 11, desktop/],
  ['cs(User-Agent)', '‸+', /^cs\(User-Agent\)/],
  ['date time', '2024-02-30 ‸10:00:00', /^time: .*Left out of reports: date "2024-02-30" is not a possible date/s],
  ['date time c-ip', '2024-02-03 ‸10:00:00', /^By its position, time: .*2 values, but #Fields names 3/s],
  ['constructor', '‸x', /^constructor: A custom field$/],
])('under %s, %s is explained', async (fields, values, expected) => {
  expect(plain(await hover(fields, values))).toMatch(expected);
});

test('a name in #Fields is explained with the unit of its producer', async () => {
  expect(plain(await hover('cs-uri time-t‸aken', '/ 1', '#Software: Apache Tomcat/9'))).toBe(
    'time-taken: How long the request took, in seconds\n\nField 2 of 2, read as Tomcat; in queries, `time_taken`',
  );
});

test('NCSA and IIS native lines need no header', async () => {
  const ncsa = '192.0.2.1 - ann [01/Mar/2024:14:10:00 +0100] "GET /a HTTP/1.1" 4‸04 12';
  const native = '192.0.2.1, -, 03/20/01, 7:55:20, W3SVC2, WEB, 10.0.0.1, 45‸02, 163, 3223, 200, 0, GET, /a.gif, -,';
  expect(plain(await hoverAtCaret(client, lines(ncsa)))).toMatch(/^sc-status.*404 Not Found/s);
  expect(plain(await hoverAtCaret(client, lines(native)))).toMatch(/^time-taken.*4\.5 s/s);
});

test('a value is found after characters of two, three and four bytes', async () => {
  expect(plain(await hover('cs-uri-stem c-ip sc-status', '/é€😀😀😀😀 ::1 ‸404'))).toMatch(/^sc-status/);
  expect(plain(await hover('cs-uri-stem c-ip sc-status', '/é€😀😀😀😀 ::1‸ 404'))).toMatch(/^c-ip/);
});

const INSIGHTS = '"timestamp [UTC]",url,resultCode,success';
test.each([
  [INSIGHTS, '"3/14/‸2024, 9:00:00 AM",/a,200,True', /2024-03-14 09:00:00 UTC/],
  [INSIGHTS, ',https://example.com/a?‸size=XL,200,True', /Parameter.*size.*XL/s],
  [INSIGHTS, ',/a,O‸K,True', /^resultCode: [^\n]*$/],
  [INSIGHTS, ',/a,200,Tr‸ue', /^success: [^\n]*$/],
  [INSIGHTS, ',/a,‸-,True', /No value was logged/],
  ['requestUri,httpStatus,timeTaken,instanceId', '/a,200,3‸359,ApplicationGatewayRole_IN_0', /milliseconds.*3\.4 s/s],
])('under the heading %s, %s is explained', async (heading, row, explanation) =>
  expect(plain(await hoverAtCaret(client, lines(heading, row)))).toMatch(explanation),
);

test('the #Fields in force decides', async () => {
  const log = lines('#Fields: sc-status sc-bytes', '404 500', '#Fields: sc-bytes sc-status', '4‸04 500');
  expect(plain(await hoverAtCaret(client, log))).toMatch(/^sc-bytes/);
});

test.each(['cs-uri-query', 'cs(Cookie)', 'cs(User-Agent)', 'cs-uri', 'sc-status'])(
  'Markdown and HTML in %s stay text',
  async (field) => {
    const markup = '![x](https://example.com/a.png)<b>`|$(zap)%0A%0A#%20title%E2%80%AE&lt;';
    const markdown = (await hover(`${field} ${markup}`, `‸${markup} -`))!;
    expect(plain(markdown)).toContain('https://example.com/a.png');
    expect(markdown.replace(/\\./g, '')).not.toMatch(/[![\]<>`$#&(\u202e]|:\/\//);
  },
);

test('a field name stays text too', async () => {
  const markdown = (await hover('[x](command:‸a)', '1'))!;
  expect(markdown).toContain('\\[x\\]\\(command\\:a\\)');
});

test('a remark, a blank line and a line past the end have no hover', async () => {
  const uri = await client.open(lines('#Remark: x', '', '#Fields: date'));
  expect(await Promise.all([0, 1, 3, 99].map((line) => client.hover(uri, line, 1)))).toEqual(Array(4).fill(undefined));
});
