import { setMaxListeners } from 'node:events';
import { Failure } from '../../../../common/failure';
import { parseLivyAddress } from '../../../../common/livyAddress';
import type { ResultSet } from '../../../../common/protocol/analysis';
import { Queue } from '../../../../common/queue';
import { beforeExit, exiting } from '../../../cache/atExit';
import { type OpenSession, SessionLost, SparkFailure, type SparkSession, type SparkWork } from '../transport';
import { LivyApi } from './api';
import type { RemoteSession } from './condition';
import { IDLE_MS, createSession, deleteSession, untilStarted } from './lifetime';
import type { SignIn } from './refusals';
import { Results } from './results';
import { type Output, Statements } from './statements';

/** Livy runs one statement at a time and remembers the last 100. Queuing a few hides the delay of polling. */
const MAX_SUBMITTED = 4;

export function livySessions(url: string, signIn: SignIn): OpenSession {
  return async (settings, signal, report) => {
    await exiting;
    const session = new LivySession(new LivyApi(parseLivyAddress(url), signIn), settings, signal);
    try {
      await session.start(settings, signal, report);
      return session;
    } catch (error) {
      await session.close();
      throw error;
    }
  };
}

class LivySession implements SparkSession {
  readonly ownsCluster = true;
  private readonly remote: Promise<RemoteSession>;
  private statements: Statements | undefined;
  private readonly ending = new AbortController();
  private readonly withdraw = beforeExit(() => this.close());
  private readonly results = new Results((code, work) => this.execute(code, work));
  private readonly lanes = Array.from({ length: MAX_SUBMITTED }, () => ({ queue: new Queue(), load: 0 }));
  private idleTimer: NodeJS.Timeout | undefined;
  private closed: Promise<void> | undefined;
  /** Why the session ended, unless we closed it ourselves. */
  private death: Failure | undefined;

  constructor(
    private readonly api: LivyApi,
    settings: Record<string, string>,
    signal?: AbortSignal,
  ) {
    // Every waiting statement listens to it.
    setMaxListeners(0, this.ending.signal);
    this.remote = createSession(api, settings, this.untilClosed(signal));
  }

  async start(
    settings: Record<string, string>,
    signal?: AbortSignal,
    report?: (message: string) => void,
  ): Promise<void> {
    await untilStarted(await this.remote, this.untilClosed(signal), report);
    // A service may ignore the settings of a new session, or hand out a session that it started in advance.
    const inForce = new Map((await this.execute('SET', { signal })).data as [string, string][]);
    const lacking = Object.entries(settings).filter(([name, value]) => inForce.get(name) !== value);
    await Promise.all(
      lacking.map(([name, value]) =>
        this.execute(`SET ${name}=${value}`, { signal }).catch((error: unknown) => {
          if (!(error instanceof SparkFailure)) throw error;
          throw new Failure(`Spark at ${this.api.address.server} forbids the setting ${name}, which reports need.`);
        }),
      ),
    );
  }

  get hasEnded(): boolean {
    return this.closed !== undefined;
  }

  run(sql: string, work: SparkWork = {}): AsyncIterable<ResultSet> {
    return this.results.fetch(sql, work);
  }

  close(): Promise<void> {
    clearTimeout(this.idleTimer);
    this.ending.abort();
    return (this.closed ??= this.remote.then(deleteSession, () => undefined).finally(this.withdraw));
  }

  private untilClosed(signal?: AbortSignal): AbortSignal {
    return signal ? AbortSignal.any([signal, this.ending.signal]) : this.ending.signal;
  }

  private async execute(code: string, work: SparkWork): Promise<Output> {
    if (this.closed) throw new SessionLost(this.api.address.server);
    const signal = this.untilClosed(work.signal);
    const lane = this.lanes.reduce((best, other) => (other.load < best.load ? other : best));
    let wasTaken = false;
    clearTimeout(this.idleTimer);
    lane.load++;
    try {
      return await lane.queue.add(async () => {
        const remote = await this.remote;
        this.statements ??= new Statements(remote, () => this.hasEnded);
        const output = await this.statements.submit(code, { ...work, signal });
        wasTaken = true;
        return output();
      }, signal);
    } catch (error) {
      work.signal?.throwIfAborted();
      throw error instanceof SparkFailure ? error : await this.explainFailure(error, wasTaken, work.signal);
    } finally {
      lane.load--;
      if (!this.closed && this.lanes.every(({ load }) => load === 0))
        this.idleTimer = setTimeout(() => void this.close(), IDLE_MS).unref();
    }
  }

  /**
   * A session that ended before the statement is replaced silently. A session that died while running it is not,
   * because the next one would take minutes to start and then die too.
   */
  private async explainFailure(error: unknown, wasTaken: boolean, signal?: AbortSignal): Promise<unknown> {
    if (!this.closed) {
      const condition = await (await this.remote).condition(signal).catch(() => undefined);
      if (condition?.reason === undefined) return error;
      if (wasTaken)
        this.death ??= new Failure(`The Spark session at ${this.api.address.server} died: ${condition.reason}.`);
      await this.close();
    }
    return this.death ?? new SessionLost(this.api.address.server);
  }
}
