import type { ChildProcess } from 'node:child_process';
import { Failure, describeError } from '../../../common/failure';
import type { ResultSet } from '../../../common/protocol/analysis';
import { atExit } from '../../cache/atExit';
import { sweepScratch } from '../../cache/cacheFolder';
import { QueryFailure, StaleFailure } from '../backend';
import { keepQueryChild, takeQueryChild } from './queryChild';
import { QUERY_MEMORY_GB } from './userSql';

/** The logs of one load, as users' SQL sees them. */
export interface QuerySetup {
  cacheRoot: string;
  segments: string[];
  views: Record<string, string>;
}

export type Task = { kind: 'vet' | 'run'; sql: string } | { kind: 'writeParquet'; sql: string; path: string };

/** A task is sent again for each set of rows, so that a slow reader holds the query back. */
export type ToQueries = { setup: QuerySetup } | { id: number; task: Task } | { id: number; stop: true } | 'close';

export interface FromQueries {
  id: number;
  /** A `ResultSet` as JSON. Without it, the task has ended. */
  set?: string;
  failure?: { message: string; offset?: number; inQuery: boolean };
  /** Confirms that a task which was told to stop no longer runs. */
  hasStopped?: true;
}

/** Says that the process has opened its database, or that it has closed it and can take another. */
export type QueriesState = 'started' | 'closed';

/** A query that has not stopped within this time is inside one long function, so its process is ended. */
const STOP_WITHIN_MS = 1000;

/**
 * Users' SQL runs in a process of its own. DuckDB's memory limit does not count the values that functions make, and
 * only the end of a process stops a function half-way.
 */
export class QueryProcess {
  private readonly child: ChildProcess;
  private readonly ended: Promise<void>;
  private readonly waiting = new Map<number, (reply?: FromQueries) => void>();
  private readonly stopping = new Map<number, NodeJS.Timeout>();
  /** Why the process has ended, or is ending. */
  private exitFailure: Failure | undefined;
  private tasks = 0;
  private running = 0;
  private retired = false;
  private hasStarted = false;

  constructor(script: URL, setup: QuerySetup) {
    const child = (this.child = takeQueryChild(script));
    const withdraw = atExit(() => {
      child.kill('SIGKILL');
      sweepScratch(setup.cacheRoot, child.pid);
    });
    let markEnded: () => void;
    this.ended = new Promise((resolve) => (markEnded = resolve));
    const end = (cause: string): void => {
      child.off('message', onMessage).off('close', onClose).stdout?.off('data', onOutput);
      this.exitFailure ??= new Failure(`The process that runs queries has ended: ${cause}.`);
      this.stopping.forEach((timer) => clearTimeout(timer));
      this.waiting.forEach((answer) => answer());
      sweepScratch(setup.cacheRoot);
      withdraw();
      markEnded();
    };
    const onMessage = (reply: FromQueries | QueriesState): void => {
      if (reply === 'started') return void (this.hasStarted = true);
      if (reply === 'closed') return (end('it was closed'), keepQueryChild(child));
      if (!reply.hasStopped) return this.waiting.get(reply.id)?.(reply);
      clearTimeout(this.stopping.get(reply.id));
      this.stopping.delete(reply.id);
    };
    const onClose = (code: number | null, signal: string | null): void => end(signal ?? `code ${code}`);
    // Only its memory guard writes there.
    const onOutput = (): void => {
      this.exitFailure = new QueryFailure(`The query was stopped: it needs more than ${QUERY_MEMORY_GB} GB of memory.`);
    };
    child.on('message', onMessage).on('close', onClose).stdout?.on('data', onOutput);
    child.removeAllListeners('error').on('error', (error) => end(describeError(error)));
    this.send({ setup });
  }

  get hasEnded(): boolean {
    return this.exitFailure !== undefined;
  }

  async *perform(task: Task, signal?: AbortSignal): AsyncGenerator<ResultSet> {
    const id = ++this.tasks;
    let isOver = false;
    const stop = (): void => {
      if (!isOver) this.stop(id);
      isOver = true;
    };
    signal?.addEventListener('abort', stop);
    this.running++;
    try {
      for (;;) {
        signal?.throwIfAborted();
        const reply = await this.ask(id, task);
        signal?.throwIfAborted();
        if (!reply) throw this.exitFailure as Failure;
        const { set, failure } = reply;
        isOver = failure !== undefined;
        if (failure?.inQuery) throw new QueryFailure(failure.message, failure.offset);
        if (failure) throw new Failure(failure.message);
        if (!set) break;
        yield JSON.parse(set) as ResultSet;
      }
      isOver = true;
    } finally {
      signal?.removeEventListener('abort', stop);
      this.waiting.delete(id);
      stop();
      if (--this.running === 0 && this.retired) await this.close();
    }
  }

  /** Closes it once its queries have ended. */
  async retire(): Promise<void> {
    this.retired = true;
    if (this.running === 0) await this.close();
  }

  /** An idle process only closes its database, so that it can serve again. */
  close(): Promise<void> {
    if (this.hasEnded) return this.ended;
    if (this.running > 0 || this.stopping.size > 0 || !this.hasStarted) return this.kill();
    this.exitFailure = new StaleFailure('The logs changed before the query began. Please try again.');
    this.send('close');
    return this.ended;
  }

  private kill(): Promise<void> {
    this.child.kill('SIGKILL');
    return this.ended;
  }

  private stop(id: number): void {
    if (this.hasEnded) return;
    const kill = (): void => {
      // On a slow machine, the process can take longer than this to start.
      if (!this.hasStarted) return void this.stopping.get(id)?.refresh();
      // The queries that shared the process run again in the next one.
      this.exitFailure ??= new StaleFailure('The query was interrupted when another was cancelled. Please try again.');
      void this.kill();
    };
    this.stopping.set(id, setTimeout(kill, STOP_WITHIN_MS));
    this.send({ id, stop: true });
  }

  /** Gives undefined if the process has ended. */
  private ask(id: number, task: Task): Promise<FromQueries | undefined> {
    return new Promise((resolve) => {
      if (this.hasEnded) return resolve(undefined);
      this.waiting.set(id, resolve);
      this.send({ id, task });
    });
  }

  /** A message fails only when the process has gone, which `ended` reports. */
  private send(message: ToQueries): void {
    if (this.child.connected) this.child.send(message, () => undefined);
  }
}
