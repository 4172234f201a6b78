import { expect, test } from 'vitest';
import { BLOCK_ROWS, RowCache } from '../../../webview/widgets/grid/rowCache';
import { moveSelection } from '../../../webview/widgets/grid/selection';

const FROM = { row: 50, anchor: 48, column: 1 };

test.each([
  [{ key: 'ArrowDown' }, { row: 51, anchor: 51, column: 1 }],
  [
    { key: 'ArrowUp', shiftKey: true },
    { row: 49, anchor: 48, column: 1 },
  ],
  [{ key: 'PageDown' }, { row: 59, anchor: 59, column: 1 }],
  [
    { key: 'Home', shiftKey: true },
    { row: 0, anchor: 48, column: 1 },
  ],
  [{ key: 'ArrowLeft' }, { row: 50, anchor: 48, column: 0 }],
  [{ key: 'ArrowRight' }, FROM],
  [
    { key: 'a', metaKey: true },
    { row: 0, anchor: 59, column: 1 },
  ],
  [{ key: 'a' }, undefined],
])('the key %j moves the selection to %j', (key, expected) => {
  expect(moveSelection(FROM, key as KeyboardEvent, { rows: 60, columns: 2, pageRows: 20 })).toEqual(expected);
});

/** A cache of the numbers from 0, which records the blocks that it fetches. */
function numbers(fails = (): boolean => false) {
  const block = (offset: number) => Array.from({ length: BLOCK_ROWS }, (_, index) => offset + index);
  const fetched: number[] = [];
  const fetch = async (offset: number) => {
    if (fails()) throw new Error('No answer.');
    fetched.push(offset / BLOCK_ROWS);
    return block(offset);
  };
  const cache = new RowCache(1000 * BLOCK_ROWS, fetch, 0, block(0));
  const scrollTo = (index: number) => cache.want(index * BLOCK_ROWS + 110, index * BLOCK_ROWS + 130, () => undefined);
  return { cache, fetched, scrollTo };
}

test('blocks that were scrolled past are never fetched, and the next one is fetched ahead', async () => {
  const { cache, fetched, scrollTo } = numbers();
  await Promise.all([10, 20, 30].map(scrollTo));
  expect(fetched).toEqual([10, 30, 31]);
  expect(cache.at(30 * BLOCK_ROWS + 7)).toBe(30 * BLOCK_ROWS + 7);
});

test('the oldest blocks are dropped, so that memory stays bounded', async () => {
  const { cache, scrollTo } = numbers();
  for (let block = 1; block < 100; block++) await scrollTo(block);
  expect([cache.at(0), cache.at(99 * BLOCK_ROWS)]).toEqual([undefined, 99 * BLOCK_ROWS]);
});

test('a block that could not be fetched is asked for again', async () => {
  let isDown = true;
  const { fetched, scrollTo } = numbers(() => isDown);
  await expect(scrollTo(5)).rejects.toThrow('No answer.');
  isDown = false;
  await scrollTo(5);
  expect(fetched).toEqual([5, 6]);
});
