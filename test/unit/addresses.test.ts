import { BlockList } from 'node:net';
import { expect, test } from 'vitest';
import { isPrivate } from '../../server/formats/meanings/addresses';
import { EVERYTHING, HALF_HOUR, analyseFiles } from '../support/engine';
import { log } from '../support/workspace';

test('the private ranges end where their subnets do', () => {
  const subnets = new BlockList();
  for (const range of '10.0.0.0/8 100.64.0.0/10 127.0.0.0/8 169.254.0.0/16 172.16.0.0/12 192.168.0.0/16'.split(' '))
    subnets.addSubnet(range.split('/')[0], Number(range.split('/')[1]));
  subnets.addSubnet('fc00::', 7, 'ipv6');
  subnets.addSubnet('fe80::', 10, 'ipv6');
  const addresses = Array.from({ length: 0x10000 }, (_, n) => [
    `${n >> 8}.${n & 255}.0.1`,
    `${n.toString(16)}::2`,
  ]).flat();
  const differs = (address: string) =>
    isPrivate(address) !== subnets.check(address, address.includes(':') ? 'ipv6' : 'ipv4');
  expect(addresses.filter(differs)).toEqual([]);
});

test('a private address is recognised however it is logged', () => {
  const forms = ['::1', '[::1]:80', '0:0:0:0:0:0:0:1', '::1%0', 'FE80::1%4', '::ffff:10.0.0.1', '10.0.0.1:443'];
  expect(forms.filter((address) => !isPrivate(address))).toEqual([]);
  expect(['::12', '::1:2', '::ffff:203.0.113.1', '10.example.com', 'fd.example.com'].filter(isPrivate)).toEqual([]);
});

test.each([
  ['169.254.129.1', 'ip+agent'],
  ['100.64.0.9', 'ip+agent'],
  ['fd00::9', 'ip+agent'],
  ['203.0.113.9', undefined],
])('with many agents behind %s, the suggested session key is %s', async (address, suggested) => {
  const lines = Array.from({ length: 9 }, (_, n) => `2024-03-01 10:00:0${n} ${address} / 200 Agent${n}`);
  const files = { 'a.log': log('date time c-ip cs-uri-stem sc-status cs(User-Agent)', ...lines) };
  const sessions = await analyseFiles(files, (analysis) =>
    analysis.report('sessions', { filter: EVERYTHING, gapMs: HALF_HOUR }),
  );
  expect(sessions.suggestedKey).toBe(suggested);
});
