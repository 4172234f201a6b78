/** Remembers the latest answers. One that failed or was cancelled is not remembered. */
export class RecentAnswers {
  private readonly answers = new Map<string, unknown>();

  constructor(private readonly capacity: number) {}

  async get<T>(key: string, compute: () => Promise<T>): Promise<T> {
    const answer = this.answers.has(key) ? (this.answers.get(key) as T) : await compute();
    this.answers.delete(key);
    this.answers.set(key, answer);
    if (this.answers.size > this.capacity) this.answers.delete(this.answers.keys().next().value as string);
    return answer;
  }
}

/** Runs tasks one after another. */
export class Queue {
  private last: Promise<unknown> = Promise.resolve();

  /** A task that is cancelled while it waits is rejected at once, and never starts. */
  add<T>(task: () => Promise<T>, signal?: AbortSignal): Promise<T> {
    return new Promise((resolve, reject) => {
      const giveUp = (): void => reject(signal?.reason as Error);
      signal?.addEventListener('abort', giveUp, { once: true });
      this.last = this.last
        .then(() => {
          signal?.removeEventListener('abort', giveUp);
          signal?.throwIfAborted();
          return task();
        })
        .then(resolve, reject);
    });
  }
}
