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

/** Like `Promise.all`, but it waits for every task before it fails, so that none is left running. */
export async function allDone<Tasks extends readonly unknown[] | []>(
  tasks: Tasks,
): Promise<{ -readonly [Index in keyof Tasks]: Awaited<Tasks[Index]> }> {
  await Promise.allSettled(tasks);
  return Promise.all(tasks);
}
