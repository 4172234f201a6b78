import { LRUCache } from 'lru-cache';

/** Remembers the latest answers. One that failed or was cancelled is not remembered. */
export class RecentAnswers {
  private readonly answers: LRUCache<string, object>;

  constructor(capacity: number) {
    this.answers = new LRUCache({ max: capacity });
  }

  async get<T extends object>(key: string, compute: () => Promise<T>): Promise<T> {
    const answer = (this.answers.get(key) as T | undefined) ?? (await compute());
    this.answers.set(key, answer);
    return answer;
  }
}
