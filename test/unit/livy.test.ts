import { expect, test } from 'vitest';
import { parseLivyAddress } from '../../common/livyAddress';
import { Throttle, requestedWait, throttleFor } from '../../server/backends/spark/livy/throttle';
import { withBackticks } from '../../server/backends/spark/tokens';

const POOL = 'https://shop.dev.azuresynapse.net/livyApi/versions/2020-12-01/sparkPools/small';
const LAKEHOUSE = 'https://api.fabric.microsoft.com/v1/workspaces/w/lakehouses/l/livyapi/versions/2023-12-01';

test.each([
  [' https://Shop.azurehdinsight.net/ ', 'shop.azurehdinsight.net:443', 'https://shop.azurehdinsight.net/livy', 'livy'],
  ['http://[::1]:8998/sessions/', '[::1]:8998', 'http://[::1]:8998', 'livy'],
  [`${POOL}/sessions`, 'shop.dev.azuresynapse.net:443', POOL, 'synapse'],
  [`${LAKEHOUSE}/batches`, 'api.fabric.microsoft.com:443', LAKEHOUSE, 'fabric'],
])('reads the Livy address %s', (url, server, base, service) => {
  expect(parseLivyAddress(url)).toEqual({ server, base, service, resources: {} });
});

test('a Livy address sizes the session', () => {
  const { resources } = parseLivyAddress(`${POOL}?numExecutors=8&executorMemory=8g&queue=7`);
  expect(resources).toEqual({ numExecutors: 8, executorMemory: '8g', queue: '7' });
});

test('a Livy address names the tenant, which is not asked of the session', () => {
  expect(parseLivyAddress(`${LAKEHOUSE}?tenant=shop.onmicrosoft.com&numExecutors=2`)).toMatchObject({
    base: LAKEHOUSE,
    tenant: 'shop.onmicrosoft.com',
  });
  expect(parseLivyAddress(`${LAKEHOUSE}?tenant=shop.onmicrosoft.com`).resources).toEqual({});
});

const NOON = 'Fri, 01 Mar 2024 12:00:00 GMT';
test.each([
  [{ 'retry-after': '55' }, '', 55_000],
  [{ 'retry-after': 'Fri, 01 Mar 2024 12:01:30 GMT', date: NOON }, '', 91_000],
  [{ date: NOON }, '{"message":"Blocked until: 3/1/2024 12:00:58 PM (UTC)"}', 59_000],
  [{ date: NOON }, '{"message":"Blocked until: 3/1/2024 12:00:58 AM"}', 1000],
  [{ date: NOON }, '{"message":"Too many requests"}', undefined],
])('reads the wait that %j %s asks for', (headers, text, ms) => {
  expect(requestedWait({ headers, text })).toBe(ms);
});

test('requests to Fabric start at once, and stay within its limit in every minute', () => {
  const throttle = throttleFor(parseLivyAddress(LAKEHOUSE));
  const times = Array.from({ length: 600 }, () => throttle.reserve(0));
  expect(times[30]).toBe(0);
  expect(times.filter((time, index) => times[index + 200] - time <= 60_000)).toEqual([]);
});

test('a block holds back every request', () => {
  const throttle = new Throttle({ burst: 1, intervalMs: 0 });
  throttle.block(55_000);
  expect([1000, 2000, 60_000].map((now) => throttle.reserve(now))).toEqual([54_000, 53_000, 0]);
});

test.each([
  ['https://livy.example?tenant=--sesame', /In the Livy address, set tenant to an id/],
  ['http://livy.example:8998', /Use https for livy.example/],
  ['https://admin:sesame@livy.example', /must not contain a user name or password/],
  ['https://livy.example?token=sesame', /accepts only numExecutors/],
  ['https://livy.example?spark.jars=sesame', /accepts only numExecutors/],
  ['https://livy.example?numExecutors=sesame', /accepts only numExecutors/],
  ['https://livy.example:sesame', /Write the Livy address like/],
])('refuses %s without quoting it', (url, cause) => {
  expect(() => parseLivyAddress(url)).toThrow(cause);
  expect(() => parseLivyAddress(url)).not.toThrow(/sesame/);
});

test.each([
  ['SELECT "a b", "say ""hi""", "x`y" FROM "t"', 'SELECT `a b`, `say "hi"`, `x``y` FROM `t`'],
  [`SELECT '"a" \\' "b"', \`"c"\`, r'\\', "d"`, `SELECT '"a" \\' "b"', \`"c"\`, r'\\', \`d\``],
  [`SELECT /* it's " */ "a" -- "b'\n, "c"`, 'SELECT /* it\'s " */ `a` -- "b\'\n, `c`'],
])('double quotes name a column on every Spark: %s', (sql, expected) => {
  expect(withBackticks(sql)).toBe(expected);
});
