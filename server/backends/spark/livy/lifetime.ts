import { randomBytes } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import { Failure } from '../../../../common/failure';
import { type LivyApi, isUncertain } from './api';
import { RemoteSession, type SessionInfo } from './condition';
import { findSession } from './listing';
import { Refusal } from './refusals';

/** Starts and ends Livy sessions. */

/** A session that is idle for this long is closed. */
export const IDLE_MS = 20 * 60_000;
const START_MINUTES = 20;
const CLOSE_TIMEOUT_MS = 20_000;
/** A gateway can time out before the service lists the new session, so we search after each of these pauses. */
const SEARCH_PAUSES_MS = [0, 1000, 3000];
/** Requests to a cloud service count against a limit. */
const MIN_POLL_MS = { livy: 25, synapse: 100, fabric: 500 };

const DEFAULT_REQUEST = {
  // This makes Livy end the session if the client is killed or loses its network.
  livy: { heartbeatTimeoutInSecond: IDLE_MS / 1000 + 300 },
  // Synapse requires sizes. These are the smallest that it accepts.
  synapse: { driverCores: 4, driverMemory: '28g', executorCores: 4, executorMemory: '28g', numExecutors: 2 },
  fabric: {},
};

/** Waits between two polls. The pause grows with the time waited, so it adds at most an eighth to a long wait. */
export function pause({ address }: LivyApi, since: number, signal?: AbortSignal): Promise<void> {
  const ms = Math.min(Math.max((Date.now() - since) / 8, MIN_POLL_MS[address.service]), 2000);
  return setTimeout(ms, undefined, { signal });
}

/** The caller must delete the session. */
export async function createSession(
  api: LivyApi,
  conf: Record<string, string>,
  signal?: AbortSignal,
): Promise<RemoteSession> {
  const { service, resources, server } = api.address;
  const name = `iislog-${randomBytes(6).toString('hex')}`;
  const body = { kind: 'sql', name, conf, ...DEFAULT_REQUEST[service], ...resources };
  try {
    const created = await api.call<SessionInfo | null>('POST', '/sessions', {
      body,
      signal,
      creates: true,
      once: true,
    });
    if (created?.id == null)
      throw new Failure(`${server} does not answer as Livy does: its response contains no session id.`);
    return new RemoteSession(api, name, created);
  } catch (error) {
    if (!isUncertain(error) || (await deleteByName(api, name))) throw error;
    throw new Failure(
      `${(error as Failure).message} If the session ${name} was started anyway, end it on the cluster, as it may cost money.`,
    );
  }
}

/** Returns whether the session was found. */
async function deleteByName(api: LivyApi, name: string): Promise<boolean> {
  const signal = api.deadline(CLOSE_TIMEOUT_MS);
  for (const ms of SEARCH_PAUSES_MS) {
    await setTimeout(ms);
    const found = await findSession(api, name, signal).catch(() => undefined);
    if (!found) continue;
    await deleteSession(new RemoteSession(api, name, found));
    return true;
  }
  return false;
}

export async function deleteSession(session: RemoteSession): Promise<void> {
  const { api, path, name } = session;
  const call = { signal: api.deadline(CLOSE_TIMEOUT_MS), closing: true };
  try {
    await api.call('DELETE', path, { ...call, exists: true, before: () => session.checkOwner(call) });
  } catch (error) {
    if (session.isGone || (error instanceof Refusal && error.status === 404)) return;
    const cause = error instanceof Failure ? error.message : `${api.address.server} does not answer.`;
    const id = path.slice(path.lastIndexOf('/') + 1);
    // No caller is waiting for this error. In the editor, it goes to the extension's output channel.
    console.error(
      `iislog: The Spark session ${id} could not be closed, and may cost money until it times out. Its name is ${name}. ${cause}`,
    );
  }
}

export async function untilStarted(
  session: RemoteSession,
  signal?: AbortSignal,
  report?: (message: string) => void,
): Promise<void> {
  const { server } = session.api.address;
  for (const since = Date.now(); ; await pause(session.api, since, signal)) {
    const { state, reason } = await session.condition(signal);
    if (reason !== undefined) throw new Failure(`The Spark session at ${server} did not start: ${reason}.`);
    if (/^(idle|busy)$/i.test(state)) return;
    const seconds = Math.floor((Date.now() - since) / 1000);
    if (seconds >= START_MINUTES * 60)
      throw new Failure(
        `The Spark session at ${server} did not start in ${START_MINUTES} minutes. The cluster may be full.`,
      );
    const step = /^not_?started$/i.test(state) ? 'Waiting for room on the cluster' : 'Starting a Spark session';
    report?.(`${step}, which can take minutes (${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, '0')})`);
  }
}
