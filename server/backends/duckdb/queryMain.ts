// The program of a `QueryProcess`.
import { Worker } from 'node:worker_threads';
import { describeError } from '../../../common/failure';
import type { ResultSet } from '../../../common/protocol/analysis';
import { QueryFailure } from '../backend';
import { Database } from './database';
import { findLocalTimes } from './localTimes';
import type { FromQueries, QueriesState, QuerySetup, Task, ToQueries } from './queryProcess';
import { vetStatement } from './sandbox';
import { QUERY_MEMORY_GB, checkSizeOfRows } from './userSql';

/** A function fills some tens of megabytes in this time. */
const WATCH_EVERY_MS = 10;
const MAX_IDLE_BYTES = 200 * 2 ** 20;

/** This runs on its own thread, because the main thread may be busy with a huge value. It also ends an orphan. */
const GUARD = `setInterval(() => {
  const isTooLarge = process.memoryUsage.rss() > ${QUERY_MEMORY_GB * 2 ** 30};
  if (isTooLarge) require('node:fs').writeSync(1, 'out of memory');
  if (isTooLarge || process.ppid !== ${process.ppid}) process.kill(process.pid, 'SIGKILL');
}, ${WATCH_EVERY_MS})`;

const tasks = new Map<number, { sets: AsyncGenerator<ResultSet>; controller: AbortController }>();
let setup: QuerySetup;
let opening: Promise<Database> | undefined;

async function open({ cacheRoot, segments, views }: QuerySetup): Promise<Database> {
  const database = await Database.open(cacheRoot, segments);
  // A query can make much work of few rows.
  database.isLarge = true;
  await database.lock();
  await database.define(views);
  process.send?.('started' satisfies QueriesState);
  return database;
}

async function* perform(task: Task, signal: AbortSignal): AsyncGenerator<ResultSet> {
  const database = await (opening ??= open(setup)).catch((error: unknown) => {
    opening = undefined;
    throw error;
  });
  if (task.kind === 'writeParquet') await database.writeParquet(task.sql, task.path, signal);
  else if (task.kind === 'vet') await vetStatement(database, task.sql, signal);
  else yield* database.run(task.sql, signal, { isLocalTime: await findLocalTimes(database, task.sql, signal) });
}

async function answer(id: number, task: Task): Promise<FromQueries> {
  const controller = new AbortController();
  const running = tasks.get(id) ?? { sets: perform(task, controller.signal), controller };
  tasks.set(id, running);
  try {
    const next = await running.sets.next();
    if (next.done) return (tasks.delete(id), { id });
    const set = JSON.stringify(next.value);
    checkSizeOfRows(set.length);
    return { id, set };
  } catch (error) {
    await stop(id);
    const inQuery = error instanceof QueryFailure;
    return { id, failure: { message: describeError(error), offset: inQuery ? error.offset : undefined, inQuery } };
  }
}

async function stop(id: number): Promise<FromQueries> {
  const running = tasks.get(id);
  tasks.delete(id);
  running?.controller.abort();
  await running?.sets.return(undefined);
  return { id, hasStopped: true };
}

async function close(): Promise<void> {
  (await opening)?.close();
  opening = undefined;
  // What a large query leaves behind would count against the limit of the next.
  if (process.memoryUsage.rss() > MAX_IDLE_BYTES) process.kill(process.pid, 'SIGKILL');
  process.send?.('closed' satisfies QueriesState);
}

new Worker(GUARD, { eval: true });
process.on('message', (message: ToQueries) => {
  if (message === 'close') void close();
  else if ('setup' in message) setup = message.setup;
  else
    void ('stop' in message ? stop(message.id) : answer(message.id, message.task)).then((reply) =>
      process.send?.(reply),
    );
});
// An orderly exit would wait for a running query.
process.on('disconnect', () => process.kill(process.pid, 'SIGKILL'));
