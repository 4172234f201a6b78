import { describe, expect, test } from 'vitest';
import { EVERYTHING, analyseFiles, columnsOf } from '../support/engine';
import { log } from '../support/workspace';

const lines = (...all: string[]) => `${all.join('\n')}\n`;
const fileOf = (content: string | Buffer, settings = {}) =>
  analyseFiles({ 'a.log': content }, async (analysis) => (await analysis.load()).files[0], settings);

describe('time-taken', () => {
  const FIELDS = '#Fields: date time cs-uri-stem time-taken';
  test.each([
    [
      'IIS',
      lines('#Software: Microsoft Internet Information Server 4.0', FIELDS, '2024-03-01 10:00:00 / 1001'),
      'ms',
      1001,
    ],
    [
      'ASP.NET Core W3CLogger',
      lines('#Version: 1.0', '#Start-Date: 2024-03-01 10:00:00', FIELDS, '2024-03-01 10:00:00 / 12.3456'),
      'ms',
      12.3456,
    ],
    [
      'CloudFront',
      lines('#Version: 1.0', `${FIELDS} x-edge-location`, '2024-03-01\t10:00:00\t/\t1.001\tFRA2'),
      's',
      1001,
    ],
    ['Tomcat', lines(FIELDS, '#Version: 2.0', '#Software: Apache Tomcat/10.1', '2024-03-01 10:00:00 / 2'), 's', 2000],
    [
      'Tomcat',
      lines(`${FIELDS} time-taken-us`, '#Version: 2.0', '#Software: Apache Tomcat/11', '2024-03-01 10:00:00 / 0 1500'),
      'us',
      1.5,
    ],
    [
      'IIS Advanced Logging',
      lines(
        '#Software: IIS Advanced Logging Module',
        '#Fields: date time cs-uri-stem TimeTakenMS',
        '2024-03-01 10:00:00 / 7',
      ),
      'ms',
      7,
    ],
  ])('follows the producer: %s', async (producer, content, timeTakenUnit, milliseconds) => {
    expect(await fileOf(content)).toMatchObject({ producers: [producer], timeTakenUnit });
    expect(await columnsOf(content, 'time_taken')).toEqual([[milliseconds]]);
  });

  test('of an unknown producer is named as assumed, and can be set', async () => {
    const content = lines('#Software: Something', FIELDS, '2024-03-01 10:00:00 / 1500');
    expect((await fileOf(content)).notices).toEqual([expect.stringContaining('read as milliseconds')]);
    expect(await columnsOf(content, 'time_taken', { timeTakenUnit: 'us' })).toEqual([[1.5]]);
  });

  test('changes with the producer inside a file', async () => {
    const tomcat = lines(FIELDS, '#Version: 2.0', '#Software: Apache Tomcat/9', '2024-03-01 10:00:00 / 1');
    const logger = lines('#Version: 1.0', '#Start-Date: 2024-03-01 10:00:00', FIELDS, '2024-03-01 10:00:00 / 1');
    expect(await columnsOf(tomcat + logger, 'time_taken')).toEqual([[1000], [1]]);
  });
});

describe('fields', () => {
  test('between tabs may have spaces in their names', async () => {
    const content = lines(
      '#Fields: date time\tcs-uri\tprocessing time\tIPS scan result',
      '2024-03-01\t10:00:00\t/a\t5\tnot run',
    );
    expect(await columnsOf(content, 'processing_time, ips_scan_result')).toEqual([['5', 'not run']]);
  });

  test('of Tomcat 7 stand between apostrophes', async () => {
    const header = ['#Fields: cs-uri cs(User-Agent) sc-status', '#Software: Apache Tomcat/7.0.50'];
    const content = lines(...header, "/a 'curl/8' 200", "/a 'it's a b' 200", "/a 'open 200");
    expect((await columnsOf(content, 'cs_user_agent')).flat()).toEqual(['curl/8', "it's a b", "'open"]);
  });

  test('after a stock layout are kept, unless they could be standard ones', async () => {
    const stock = '2024-03-01 10:00:00 198.51.100.1 GET /a - 443 - 192.0.2.1 curl/8 - 200 0 0 10';
    expect(await columnsOf(lines(`${stock} eu 203.0.113.1`), 'time_taken, x_field_16, forwarded_for')).toEqual([
      [10, 'eu', '203.0.113.1'],
    ]);
    expect(await fileOf(lines(`${stock} 5000`))).toBeUndefined();
  });

  test('keep their values under aliases, custom, repeated and reserved names', async () => {
    const content = log(
      'CS-URI-STEM cs(Referrer) CS(HOST) bytes My-Field my-field file sc-win32-status',
      '/a r h 5000000000 x y z 2148074254',
    );
    expect(
      await columnsOf(
        content,
        'cs_uri_stem, cs_referer, cs_host, sc_bytes, my_field, my_field_2, x_file, sc_win32_status, c_ip',
      ),
    ).toEqual([['/a', 'r', 'h', 5_000_000_000, 'x', 'y', 'z', 2_148_074_254, null]]);
  });

  test('that change mid-file are NULL where they are not logged', async () => {
    const content = log('cs-uri-stem time-taken', '/a 5') + log('extra cs-uri-stem', 'x /b');
    expect(await columnsOf(content, 'line, cs_uri_stem, time_taken, extra')).toEqual([
      [3, '/a', 5, null],
      [6, '/b', null, 'x'],
    ]);
  });

  test('cs-uri gives stem and query, and W3CLogger loses its question mark', async () => {
    const httperr = lines('#Fields: cs-uri sc-status s-reason', '/a?b=1 503 QueueFull', '- - Timer_ConnectionIdle');
    expect(await columnsOf(httperr, 'cs_uri_stem, cs_uri_query, is_error')).toEqual([
      ['/a', 'b=1', true],
      [null, null, false],
    ]);
    const logger = lines(
      '#Version: 1.0',
      '#Start-Date: 2024-03-01 10:00:00',
      '#Fields: cs-uri-stem cs-uri-query',
      '/a ?b=1',
    );
    expect(await columnsOf(logger, 'cs_uri_query')).toEqual([['b=1']]);
  });

  test('quotes are data in IIS, group elsewhere, and either falls back on what fits', async () => {
    const rows = ['/a "x" 200', '/a "x ""y"" z" 200', '"/a x" 200'];
    expect(await columnsOf(log('cs-uri-stem cs(Cookie) sc-status', ...rows), 'cs_cookie')).toEqual([
      ['"x"'],
      ['x "y" z'],
      ['x"'],
    ]);
    const tomcat = lines('#Fields: cs-uri-stem cs(Cookie) sc-status', '#Software: Apache Tomcat/9', ...rows);
    expect(await columnsOf(tomcat, 'cs_cookie')).toEqual([['x'], ['x "y" z'], ['x"']]);
  });

  test('a forwarded address is the first of its list, without port or brackets', async () => {
    const headers = ['203.0.113.1', '203.0.113.2:5123,+10.0.0.1', '[2001:db8::1]:443,10.0.0.1', '2001:db8::2', '-'];
    const content = log('cs-uri-stem cs(X-Forwarded-For)', ...headers.map((header) => `/ ${header}`));
    expect((await columnsOf(content, 'forwarded_for')).flat()).toEqual([
      '203.0.113.1',
      '203.0.113.2',
      '2001:db8::1',
      '2001:db8::2',
      null,
    ]);
  });
});

describe('dates', () => {
  test('without a date column come from #Date, across midnight and past late entries', async () => {
    const times = ['23:59:58', '23:59:50', '00:00:01', '23:59:59', '00:00:02', '13:00:00', '00:30:00'];
    const content = lines(
      '#Date: 28-Feb-2024 23:59:00',
      '#Fields: time cs-uri-stem',
      ...times.map((time) => `${time} /`),
    );
    const days = ['02-28', '02-28', '02-29', '02-28', '02-29', '02-29', '03-01'];
    expect((await columnsOf(content, 'timestamp')).flat()).toEqual(
      times.map((time, index) => `2024-${days[index]}T${time}Z`),
    );
  });

  const native = (...dates: string[]) =>
    lines(
      ...dates.map(
        (date) => `192.0.2.1, -, ${date}, 7:55:20, W3SVC2, WEB, 10.0.0.1, 45, 163, 3223, 200, 0, GET, /a,b, -,`,
      ),
    );

  test('in the native format are labelled as local, and a zone converts them', async () => {
    expect((await fileOf(native('03/20/24'))).notices).toEqual([expect.stringContaining('an unknown local time zone')]);
    expect(
      await columnsOf(native('03/20/24', '07/20/24'), 'timestamp, cs_uri_stem, cs_bytes, sc_bytes', {
        localTimeZone: 'Europe/Berlin',
      }),
    ).toEqual([
      ['2024-03-20T06:55:20Z', '/a,b', 163, 3223],
      ['2024-07-20T05:55:20Z', '/a,b', 163, 3223],
    ]);
  });

  test('take their order from the file, or name it as ambiguous', async () => {
    expect((await columnsOf(native('01/03/2024', '13/03/2024'), 'date')).flat()).toEqual(['2024-03-01', '2024-03-13']);
    expect((await fileOf(native('01/03/2024'))).notices).toContainEqual(
      expect.stringContaining('ambiguous, so dates are read as month/day/year'),
    );
    expect(await columnsOf(native('01/03/2024'), 'date', { dateOrder: 'dmy' })).toEqual([['2024-03-01']]);
    expect((await fileOf(native('01/03/2024'), { dateOrder: 'dmy' })).notices).toHaveLength(1);
  });

  test('a native log saved by a spreadsheet is still read', async () => {
    const saved = native('03/20/24').replace('/a,b', '/a').replaceAll(', ', ';').replace(',\n', ';\n');
    expect(await columnsOf(saved, 'cs_uri_stem, time_taken')).toEqual([['/a', 45]]);
  });
});

test('NCSA common and combined lines, bad requests included', async () => {
  const content = lines(
    '192.0.2.1 - CORP\\jo smith [01/Mar/2024:10:00:00 -0800] "GET /a?b=1 HTTP/1.1" 200 512',
    'host.example.com - - [01/Mar/2024:10:00:00 +0530] "POST /a b HTTP/1.0" 404 - "https://example.com/" "A \\"B\\" C"',
    '192.0.2.1 - - [01/Mar/2024:10:00:00 +0000] "-" 408 0 "-" "-"',
    '192.0.2.1 - - [31/Feb/2024:10:00:00 +0000] "GET / HTTP/1.1" 200 1',
  );
  expect(
    await columnsOf(
      content,
      'timestamp, cs_username, cs_method, cs_uri_stem, cs_uri_query, sc_status, sc_bytes, cs_user_agent',
    ),
  ).toEqual([
    ['2024-03-01T18:00:00Z', 'CORP\\jo smith', 'GET', '/a', 'b=1', 200, 512, null],
    ['2024-03-01T04:30:00Z', null, 'POST', '/a b', null, 404, null, 'A "B" C'],
    ['2024-03-01T10:00:00Z', null, null, null, null, 408, 0, null],
  ]);
  expect(await fileOf(content)).toMatchObject({ entries: 3, malformed: 1 });
});

test('FTP replies are not explained as HTTP statuses', async () => {
  const ftp = log(
    'time c-ip cs-method cs-uri-stem sc-status',
    '10:00:00 192.0.2.1 [7]PASS - 530',
    '10:00:01 192.0.2.1 [7]XYZ x 502',
  );
  const { rows } = await analyseFiles({ 'ftp.log': ftp }, (analysis) =>
    analysis.report('errors', { filter: EVERYTHING }),
  );
  expect(rows.map((row) => row.meaning)).toEqual(['FTP: command not implemented', 'FTP: not logged in']);
});

test('a legacy code page is named, and can be set', async () => {
  const content = Buffer.from(log('cs-uri-stem', '/\xcf\xf0\xe8'), 'latin1');
  expect((await fileOf(content)).notices).toContainEqual(expect.stringContaining('read as windows-1252'));
  expect(await columnsOf(content, 'cs_uri_stem', { codePage: 'windows-1251' })).toEqual([['/При']]);
});

test('a W3C log of something else is named as left out', async () => {
  const firewall = lines(
    '#Software: Microsoft Windows Firewall',
    '#Fields: date time action',
    '2024-03-01 10:00:00 DROP',
  );
  await analyseFiles({ 'pfirewall.log': firewall, 'web.log': log('cs-uri-stem', '/') }, async (analysis) => {
    expect((await analysis.load()).leftOut).toEqual([
      { file: expect.stringMatching(/pfirewall/), reason: expect.stringContaining('not a request log') },
    ]);
    expect((await analysis.report('summary', { filter: EVERYTHING })).rows).toMatchObject([{ files: 1, entries: 1 }]);
  });
});
