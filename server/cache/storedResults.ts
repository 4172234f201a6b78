import { existsSync } from 'node:fs';
import { LRUCache } from 'lru-cache';
import { readCheckedJson, writeCheckedJson } from './checkedJson';

/** In characters. Examining fifty findings takes about a twentieth of this. */
const MAX_SIZE = 2 ** 21;
const MAX_RESULT_SIZE = MAX_SIZE / 8;

const pathBeside = (segment: string): string => segment.replace(/\.parquet$/, '.results');

/** The most recent small results of queries, as JSON. They are stored beside a segment as `SEGMENT.results`, and go when it goes. */
export class StoredResults {
  private readonly results = new LRUCache<string, string>({
    maxSize: MAX_SIZE,
    maxEntrySize: MAX_RESULT_SIZE,
    sizeCalculation: (json, key) => json.length + key.length,
  });
  private hasChanges = false;

  /** Starts with what was saved beside this segment. */
  constructor(segment: string) {
    for (const [key, json] of readCheckedJson<string[][]>(pathBeside(segment)) ?? []) this.results.set(key, json);
  }

  /** `key` is a hash of all that decides the result. */
  async get<Result>(key: string, compute: () => Promise<Result>): Promise<Result> {
    const stored = this.results.get(key);
    if (stored) return JSON.parse(stored) as Result;
    const result = await compute();
    this.results.set(key, JSON.stringify(result));
    this.hasChanges = true;
    return result;
  }

  /** Never fails: a result that is not saved is only computed again. */
  save(segment: string): void {
    try {
      if (this.hasChanges && existsSync(segment)) writeCheckedJson(pathBeside(segment), [...this.results.rentries()]);
    } catch {
      return;
    }
  }
}
