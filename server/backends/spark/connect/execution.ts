import { randomUUID } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import { type ServiceError, status } from '@grpc/grpc-js';
import type { Channel } from './channel';
import { errorClass, isCut, isFromCall, resumingFailure } from './failures';
import { INTERRUPT_ONE_OPERATION, type Part } from './messages';

/** How long to wait before each retry. The sequence starts over when data arrives. */
const PAUSES_MS = [0, 250, 1000, 2000, 4000, 8000];
/** A stream that lasted this long may have been cut for being idle, which it is while Spark plans the query. */
const IDLE_MS = 1000;
const MAX_IDLE_CUTS = 100;
const RELEASE_EVERY_BYTES = 1024 * 1024;
/** These cover most of the five minutes after which Spark itself abandons a statement that nobody reads. */
const INTERRUPT_AGAIN_MS = [1000, 5000, 30_000, 120_000];
const CANNOT_RESUME = /^INVALID_(CURSOR|HANDLE\.OPERATION)/;
const ENDED_EARLY = { code: status.UNAVAILABLE, details: 'the stream ended early' } as ServiceError;

/** Runs one statement. If its stream is cut, the job keeps running and a new stream resumes after the last part. */
export class Execution {
  private readonly operationId = randomUUID();
  private lastResponseId: string | undefined;
  private hasEnded = false;
  private unreleasedBytes = 0;

  constructor(
    private readonly channel: Channel,
    private readonly query: string,
    private readonly signal: AbortSignal | undefined,
  ) {}

  /** Yields each part once, in order. Leaving the loop early stops the job. */
  async *parts(): AsyncGenerator<Part> {
    try {
      yield* this.resuming();
    } finally {
      if (this.hasEnded) void this.release({ all: {} });
      else if (!(await this.interrupt(this.lastResponseId !== undefined))) void this.interruptLater();
    }
  }

  private async *resuming(): AsyncGenerator<Part> {
    let [isSent, failures, idleCuts] = [false, 0, 0];
    let firstCut: ServiceError | undefined;
    for (;;) {
      const [before, began] = [this.lastResponseId, Date.now()];
      const error = yield* this.stream(isSent);
      if (this.hasEnded) return;
      const condition = errorClass(error);
      // Only Spark knows whether the statement arrived. Resending is safe, because it never runs the same id twice.
      isSent = !(condition === 'INVALID_HANDLE.OPERATION_NOT_FOUND' && this.lastResponseId === undefined);
      if (isSent && !isCut(error) && condition !== 'INVALID_HANDLE.OPERATION_ALREADY_EXISTS') {
        if (CANNOT_RESUME.test(condition) || error.code === status.UNIMPLEMENTED)
          throw resumingFailure(firstCut, error, this.channel);
        // An error without a Spark error class may come from a gateway, and the job may still be running.
        this.hasEnded = condition !== '';
        throw error;
      }
      if (this.lastResponseId !== before) [failures, idleCuts, firstCut] = [0, 0, undefined];
      else if (Date.now() - began >= IDLE_MS && (await this.isAnswering())) {
        // Spark itself ends each stream after a while, however long a job takes.
        if (error === ENDED_EARLY || ++idleCuts <= MAX_IDLE_CUTS) failures = 0;
      }
      firstCut ??= error;
      if (failures === PAUSES_MS.length) throw resumingFailure(firstCut, error, this.channel);
      await setTimeout(PAUSES_MS[failures++], undefined, { signal: this.signal });
    }
  }

  /** Yields the parts of one stream, and returns the error that ended it. */
  private async *stream(isSent: boolean): AsyncGenerator<Part, ServiceError> {
    const { channel, operationId, lastResponseId, query, signal } = this;
    signal?.throwIfAborted();
    const stream = isSent
      ? channel.stream('ReattachExecute', { operationId, lastResponseId })
      : channel.stream('ExecutePlan', {
          operationId,
          plan: { root: { sql: { query } } },
          options: [{ reattach: { reattachable: true } }],
        });
    const cancel = (): void => stream.cancel();
    signal?.addEventListener('abort', cancel, { once: true });
    try {
      let isNumbered = true;
      for await (const part of stream as AsyncIterable<Part>) {
        signal?.throwIfAborted();
        this.note(part);
        isNumbered = part.responseId !== undefined;
        yield part;
      }
      // A server that cannot resume ends a stream only when it is done.
      if (!isNumbered) this.hasEnded = true;
      return ENDED_EARLY;
    } catch (error) {
      signal?.throwIfAborted();
      if (isFromCall(error)) return error;
      throw error;
    } finally {
      signal?.removeEventListener('abort', cancel);
      cancel();
    }
  }

  private note({ responseId = '', batch, complete }: Part): void {
    this.lastResponseId = responseId;
    if (complete) this.hasEnded = true;
    this.unreleasedBytes += batch?.data.length ?? 0;
    if (this.unreleasedBytes < RELEASE_EVERY_BYTES) return;
    this.unreleasedBytes = 0;
    void this.release({ until: { responseId } });
  }

  /** Spark keeps everything that it has sent in the driver's memory until we confirm that it arrived. */
  private async release(what: object): Promise<void> {
    await this.channel.attempt('ReleaseExecute', { operationId: this.operationId, ...what });
  }

  private async isAnswering(): Promise<boolean> {
    return (await this.channel.attempt('Config', { operation: { assignment: {} } })) !== undefined;
  }

  /** Returns whether the job is known to be over. An interrupt can overtake its statement and find nothing to stop. */
  private async interrupt(hasArrived: boolean): Promise<boolean> {
    const answer = await this.channel.attempt('Interrupt', {
      type: INTERRUPT_ONE_OPERATION,
      operationId: this.operationId,
    });
    const isOver = answer !== undefined && (hasArrived || answer.interrupted.length > 0);
    if (isOver) void this.release({ all: {} });
    return isOver;
  }

  /** Closing the session ends its jobs, so the retries stop then. They also do not keep the process alive. */
  private async interruptLater(): Promise<void> {
    for (const pause of INTERRUPT_AGAIN_MS) {
      await setTimeout(pause, undefined, { ref: false });
      if (this.channel.isClosed || (await this.interrupt(true))) return;
    }
  }
}
