/** Runs tasks in order, and at most `width` at once. */
export class Queue {
  private readonly waiting: (() => Promise<void>)[] = [];
  private running = 0;

  constructor(private readonly width = 1) {}

  /** A task that is cancelled while it waits is rejected at once, and never starts. */
  add<T>(task: () => Promise<T>, signal?: AbortSignal): Promise<T> {
    return new Promise((resolve, reject) => {
      const giveUp = (): void => reject(signal?.reason as Error);
      signal?.addEventListener('abort', giveUp, { once: true });
      const start = (): Promise<T> => {
        signal?.removeEventListener('abort', giveUp);
        signal?.throwIfAborted();
        return task();
      };
      this.waiting.push(() => Promise.resolve().then(start).then(resolve, reject));
      if (this.running < this.width) void this.work();
    });
  }

  private async work(): Promise<void> {
    this.running++;
    for (let next = this.waiting.shift(); next; next = this.waiting.shift()) await next();
    this.running--;
  }
}

/** Like `Promise.all`, but it waits for every task before it fails, so that none is left running. */
export async function allDone<Tasks extends readonly unknown[] | []>(
  tasks: Tasks,
): Promise<{ -readonly [Index in keyof Tasks]: Awaited<Tasks[Index]> }> {
  await Promise.allSettled(tasks);
  return Promise.all(tasks);
}
