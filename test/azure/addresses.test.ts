import { describe, expect, test } from 'vitest';
import { parseSparkAddress, usesTls } from '../../common/sparkAddress';
import { checkedSecret, parseStorageAddress } from '../../common/storageAddress';
import { checkPaths } from '../../server/backends/spark/files';
import { mayHoldPeriod } from '../../server/sources/azure/period';

// Only text is read here: nothing is looked up or contacted.
const BLOB = 'https://shop.blob.core.windows.net';

function messageOf(task: () => unknown): string {
  try {
    task();
  } catch (error) {
    return (error as Error).message;
  }
  throw new Error('It was accepted.');
}

describe('a storage address', () => {
  test.each([
    ['wasbs://logs@shop.blob.core.windows.net/a/b', BLOB, 'a/b'],
    ['wasb://logs@shop.blob.core.windows.net', BLOB, ''],
    ['abfss://logs@shop.dfs.core.windows.net/a%20b', BLOB, 'a%20b'],
    [`${BLOB}/logs/a%20b/`, BLOB, 'a b/'],
    ['https://shop.dfs.core.windows.net/logs/50%25%3F', BLOB, '50%?'],
    ['http://127.0.0.1:10000/shop/logs/a', 'http://127.0.0.1:10000/shop', 'a'],
  ])('%s', (text, endpoint, prefix) => {
    const address = parseStorageAddress(`${text}?sv=1&sig=SECRET`);
    expect(address).toMatchObject({ endpoint, account: 'shop', container: 'logs', prefix, sas: 'sv=1&sig=SECRET' });
    expect(parseStorageAddress(address.shown)).toEqual({ ...address, sas: undefined });
  });

  test.each([
    `${BLOB}?sig=SECRET`,
    `${BLOB}/logs/a&sig=SECRET`,
    'https://me:SECRET@shop.blob.core.windows.net/logs',
    'http://shop.blob.core.windows.net/logs?sig=SECRET',
    'wasbs://shop.blob.core.windows.net/logs?sig=SECRET',
    'AccountName=shop;AccountKey=SECRET',
  ])('%s is refused without being quoted', (text) => {
    expect(messageOf(() => parseStorageAddress(text))).not.toContain('SECRET');
  });

  test('a secret is a SAS, bare or in an address, or a connection string', () => {
    expect([' ?sv=1&sig=x', `${BLOB}/logs?sv=1&sig=x`].map(checkedSecret)).toEqual(['sv=1&sig=x', 'sv=1&sig=x']);
    expect(messageOf(() => checkedSecret('SECRET=='))).toMatch(/^The storage secret must be a SAS token/);
  });
});

test.each([
  ['W3SVC1/u_ex240315.log', true],
  ['W3SVC1/u_ex240314_x.log', true],
  ['W3SVC1/u_ex240313.log', false],
  ['W3SVC1/u_ex240317.log.gz', false],
  ['u_ex24031409.log', false],
  ['u_ex24031423.log', true],
  ['weekly/u_ex240303.log', true],
  ['monthly/u_ex2403.log', true],
  ['monthly/u_ex2401.log', false],
  ['SHOP/2024/03/15/07/909f2b.log', true],
  ['SHOP/2024/03/16/07/909f2b.log', false],
  ['y=2024/m=03/d=14/h=20/m=00/PT1H.json', false],
  ['y=2024/m=03/d=17/h=20/m=00/PT1H.json', true],
  ['y=2024/m=03/d=18/h=01/m=00/PT1H.json', false],
  ['Requests/2024-03-01/12/b1.blob', false],
  ['backup/2020-01-01/12/anything.log', true],
])('%s may hold entries of 15 March 2024: %s', (name, expected) => {
  expect(mayHoldPeriod({ name, modified: Date.UTC(2025, 0) }, { from: '2024-03-15', to: '2024-03-16' })).toBe(expected);
});

test('a blob that was last changed before the period is ruled out', () => {
  expect(mayHoldPeriod({ name: 'a.log', modified: Date.UTC(2024, 2, 1) }, { from: '2024-03-15' })).toBe(false);
});

describe('a Spark address', () => {
  test('gives its server, token and headers', () => {
    expect(parseSparkAddress('sc://Spark.Example/;Token=a%3Db;user_id=me;x-cluster=7;session_id=1')).toEqual({
      server: 'spark.example:15002',
      isLocal: false,
      token: 'a=b',
      user: 'me',
      headers: { 'x-cluster': '7' },
    });
  });

  test.each([
    'https://spark.example/;token=SECRET',
    'sc://me:SECRET@spark.example',
    'sc://spark.example/;SECRET',
    'sc://a:70000',
  ])('%s is refused without being quoted', (url) =>
    expect(messageOf(() => parseSparkAddress(url))).not.toContain('SECRET'),
  );

  test('a token leaves the machine over TLS only', () => {
    const tls = (url: string, token?: string) => usesTls(parseSparkAddress(url), token);
    expect([tls('sc://spark.example'), tls('sc://spark.example', 't'), tls('sc://127.0.0.1', 't')]).toEqual([
      false,
      true,
      false,
    ]);
    expect(tls('sc://127.0.0.1.example', 't')).toBe(true);
    expect(() => tls('sc://spark.example/;use_ssl=false', 't')).toThrow('without TLS');
  });

  test.each(['s3a://key:SEC/RET@bucket/logs', 'wasbs://logs@shop.example/a?sig=SECRET', 'ftp://me:SECRET@host/logs'])(
    'the path %s is refused',
    (path) => expect(messageOf(() => checkPaths([path]))).toMatch(/^A path for Spark must not contain a secret/),
  );
});
