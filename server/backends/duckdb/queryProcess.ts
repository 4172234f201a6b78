import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import { Failure, describeError } from '../../../common/failure';
import type { ResultSet } from '../../../common/protocol/analysis';
import { sweepScratch } from '../../cache/cacheFolder';
import { QueryFailure } from '../backend';
import { QUERY_MEMORY_GB } from './userSql';

/** The logs of one load, as users' SQL sees them. */
export interface QuerySetup {
  cacheRoot: string;
  segments: string[];
  views: Record<string, string>;
}

export type Task = { kind: 'vet' | 'run'; sql: string } | { kind: 'writeParquet'; sql: string; path: string };

/** A task is sent again for each set of rows, so that a slow reader holds the query back. */
export type ToQueries = { setup: QuerySetup } | { id: number; task: Task } | { id: number; stop: true };

export interface FromQueries {
  id: number;
  /** A `ResultSet` as JSON. Without it, the task has ended. */
  set?: string;
  failure?: { message: string; offset?: number; inQuery: boolean };
}

/**
 * Users' SQL runs in a process of its own. DuckDB's memory limit does not count the values that functions make, and
 * only the end of a process stops a function half-way.
 */
export class QueryProcess {
  hasEnded = false;
  private readonly child: ChildProcess;
  private readonly ended: Promise<void>;
  private readonly waiting = new Map<number, (reply: Omit<FromQueries, 'id'>) => void>();
  private exitFailure: FromQueries['failure'];
  private tasks = 0;
  private running = 0;
  private retired = false;

  constructor(script: URL, setup: QuerySetup) {
    // The process has no use for certificates, and Node takes some 50 ms to load them.
    const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };
    this.child = fork(script, { env, execArgv: [], stdio: ['ignore', 'pipe', 'ignore', 'ipc'] });
    this.child.on('message', (reply: FromQueries) => this.waiting.get(reply.id)?.(reply));
    // Only its memory guard writes there.
    this.child.stdout?.on('data', () => {
      const message = `The query was stopped: it needs more than ${QUERY_MEMORY_GB} GB of memory.`;
      this.exitFailure = { message, inQuery: true };
    });
    this.ended = once(this.child, 'close')
      .then(([code, signal]) => String(signal ?? `code ${code}`), describeError)
      .then((cause) => {
        this.hasEnded = true;
        this.exitFailure ??= { message: `The process that runs queries has ended: ${cause}.`, inQuery: false };
        for (const answer of this.waiting.values()) answer({ failure: this.exitFailure });
        sweepScratch(setup.cacheRoot);
      });
    this.send({ setup });
  }

  async *perform(task: Task, signal?: AbortSignal): AsyncGenerator<ResultSet> {
    const id = ++this.tasks;
    const stop = (): void => this.send({ id, stop: true });
    signal?.addEventListener('abort', stop);
    this.running++;
    try {
      for (;;) {
        signal?.throwIfAborted();
        const { set, failure } = await this.ask(id, task);
        signal?.throwIfAborted();
        if (failure?.inQuery) throw new QueryFailure(failure.message, failure.offset);
        if (failure) throw new Failure(failure.message);
        if (!set) return;
        yield JSON.parse(set) as ResultSet;
      }
    } finally {
      signal?.removeEventListener('abort', stop);
      this.waiting.delete(id);
      stop();
      if (--this.running === 0 && this.retired) await this.close();
    }
  }

  /** Ends the process once its queries have ended. */
  async retire(): Promise<void> {
    this.retired = true;
    if (this.running === 0) await this.close();
  }

  close(): Promise<void> {
    this.child.kill('SIGKILL');
    return this.ended;
  }

  private ask(id: number, task: Task): Promise<Omit<FromQueries, 'id'>> {
    return new Promise((resolve) => {
      if (this.hasEnded) return resolve({ failure: this.exitFailure });
      this.waiting.set(id, resolve);
      this.send({ id, task });
    });
  }

  /** A message fails only when the process has gone, which `ended` reports. */
  private send(message: ToQueries): void {
    if (this.child.connected) this.child.send(message, () => undefined);
  }
}
