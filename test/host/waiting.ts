import { setTimeout } from 'node:timers/promises';

/** Resolves with the first truthy result of `probe`, or fails after a minute. */
export async function waitFor<T>(what: string, probe: () => T | PromiseLike<T>): Promise<NonNullable<T>> {
  for (const deadline = Date.now() + 60_000; Date.now() < deadline; await setTimeout(100)) {
    const result = await probe();
    if (result) return result;
  }
  throw new Error(`Gave up waiting for ${what}.`);
}
