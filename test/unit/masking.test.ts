import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Pseudonyms } from '../../server/output/masking/pseudonyms';
import { cli, cliRows } from '../support/cli';
import { log, workspace } from '../support/workspace';

test.each([
  ['from 192.0.2.7, 192.0.2.70 and 192.0.2.7.', 'from 240.0.0.1, 240.0.0.2 and 240.0.0.1.'],
  ['192.0.2.7:443,+192.0.2.8 a%2C%20192.0.2.7', '240.0.0.1:443,+240.0.0.2 a%2C%20240.0.0.1'],
  ['http://192.0.2.7/hosts/192.0.2.8/x', 'http://240.0.0.1/hosts/240.0.0.2/x'],
  ['2001:db8::1 [2001:DB8:0::1]:80 2001%3Adb8%3A%3A1 fe80::1:2%4', '100::1 [100::1]:80 100::1 100::2%4'],
  ['::ffff:192.0.2.7 for=2001:db8::7.', '::ffff:240.0.0.1 for=100::2.'],
  ['ip:2001:db8::1 2001:db8:1:2:3:4:5:6:51234', 'ip:100::1 100::2:51234'],
  ['Gecko)+Chrome/120.0.0.0 Version=4.0.0.0 1.2.3.4.5', undefined],
  ['10:00:01 [01/Mar/2024:10:00:01 +0000] 127.0.0.1 ::1 std::map', undefined],
])('addresses in %s', (text, masked = text) => expect(new Pseudonyms().replaceAddresses(text)).toBe(masked));

test.each([
  ['contoso\\ANN', 'cs-username', 'user-1'],
  ['al', 'cs-username', 'user-4'],
  ['/users/ann/annual?for=CONTOSO%5Cann', '', '/users/user-1/annual?for=user-1'],
  ['Cmd=Sync&User=contoso%5Cann&DeviceId=7', '', 'Cmd=Sync&User=user-1&DeviceId=7'],
  ['q=Jo%20Bloggs was signed in as Jo+Bloggs.', '', 'q=user-2 was signed in as user-2.'],
  ['to=eve%40example.com&cc=eve@example.com&user=mallory', '', 'to=user-6&cc=user-6&user=user-5'],
  [
    "It was signed in as al. Login failed for user 'sa'.",
    '',
    "It was signed in as user-4. Login failed for user 'user-5'.",
  ],
  ['/admin/logo@2x.png is an alias', '', undefined],
  ['admin', 'CsUsername', 'user-3'],
])('names in %s', (text, field, masked = text) => {
  const pseudonyms = new Pseudonyms();
  for (const name of ['CONTOSO\\ann', 'Jo+Bloggs', 'admin', 'al']) pseudonyms.learnName(name);
  expect(pseudonyms.replaceNames(text, field)).toBe(masked);
});

const record = (fields: object) =>
  `${JSON.stringify({ time: '2024-03-01T10:00:00Z', Type: 'AppRequests', Name: 'GET /a', Url: 'https://x.example/a?token=hunter22', Success: false, ResultCode: '500', DurationMs: 5, ...fields })}\n`;

test.each([
  [
    'a.log',
    log(
      'date time s-ip cs-uri-stem cs-uri-query cs-username c-ip cs(Cookie) sc-status X-Forwarded-For',
      '2024-03-01 10:00:00 10.1.1.1 /a token=hunter22&id=7 CONTOSO\\ann 192.0.2.7 s=hunter22 500 198.51.100.9,+192.0.2.7',
    ),
    '2024-03-01 10:00:00 240.0.0.1 /a token=***&id=7 user-1 240.0.0.2 *** 500 240.0.0.3,+240.0.0.2',
  ],
  [
    'access.log',
    'pc7.contoso.example - al [01/Mar/2024:10:00:00 +0000] "GET /a?pwd=hunter22 HTTP/1.1" 500 5 "http://192.0.2.7/" "curl/8.1"\n',
    'host-1 - user-2 [01/Mar/2024:10:00:00 +0000] "GET /a?pwd=*** HTTP/1.1" 500 5 "http://240.0.0.1/" "curl/8.1"',
  ],
  [
    'a.csv',
    'TimeGenerated,CsMethod,CsUriStem,CsUriQuery,ScStatus,CIp,CsUsername,TimeTaken\n2024-03-01T10:00:00Z,GET,/a,key=hunter22,500,192.0.2.7,al,5\n',
    '2024-03-01T10:00:00Z,GET,/a,key=***,500,240.0.0.1,user-1,5',
  ],
  [
    'a.json',
    record({ ClientIP: '192.0.2.7', UserAuthenticatedId: 'ann@contoso.example', Properties: { who: 'ann' } }),
    record({ ClientIP: '240.0.0.1', UserAuthenticatedId: 'user-1', Properties: { who: 'user-1' } })
      .replace('hunter22', '***')
      .trim(),
  ],
])('the masked lines of %s are still a log', async (name, content, masked) => {
  const { folder, cache } = workspace({ [`logs/${name}`]: content });
  const saved = join(folder, name);
  const { stderr } = await cli(cache, 'errors', join(folder, 'logs'), '--save', saved, '--mask');
  expect(stderr).toContain('Saved 1 masked line');
  expect(readFileSync(saved, 'utf8').trim().split(/\r?\n/).at(-1)).toBe(masked);
  expect(await cliRows(cache, 'summary', saved)).toMatchObject([{ errors: 1, malformed: 0 }]);
});
