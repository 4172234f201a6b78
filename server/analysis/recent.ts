import { LRUCache } from 'lru-cache';

/** Caches recent results, and shares one computation between concurrent callers. Failures and cancellations are not cached. */
export class RecentAnswers {
  private readonly answers: LRUCache<string, object>;
  private readonly underWay = new Map<string, Promise<object>>();

  constructor(capacity: number) {
    this.answers = new LRUCache({ max: capacity });
  }

  async get<T extends object>(key: string, compute: () => Promise<T>): Promise<T> {
    // If another caller's computation fails or is cancelled, this caller tries for itself.
    while (this.underWay.has(key)) await this.underWay.get(key)?.catch(() => undefined);
    const known = this.answers.get(key);
    if (known) return known as T;
    const answer = compute()
      .then((computed) => (this.answers.set(key, computed), computed))
      .finally(() => this.underWay.delete(key));
    this.underWay.set(key, answer);
    return answer;
  }
}
