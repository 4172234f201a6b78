import { Failure } from '../../../../common/failure';
import { Queue } from '../../../../common/queue';
import { SparkFailure, type SparkWork } from '../transport';
import type { Call, LivyApi } from './api';
import type { Field } from './cells';
import type { RemoteSession } from './condition';
import { pause } from './lifetime';
import { Refusal } from './refusals';

/** Rows as Livy returns them. They may be truncated, and JSON may have altered their values. */
export interface Output {
  schema: { fields: Field[] };
  data: unknown[][];
}

interface Statement {
  id: number | string;
  code?: string | null;
  state?: string;
  progress?: number;
  output?: { status?: string; evalue?: string; data?: { 'application/json'?: Partial<Output> } } | null;
}

/** A service may keep reporting a statement as running after its session has died. */
const CHECK_SESSION_MS = 30_000;
const CANCEL_MS = 10_000;

/** A statement can be reported as available a moment before its output is there. */
const isDone = ({ state = '', output }: Statement): boolean =>
  /^available$/i.test(state) ? output != null : /^(error|cancelled)$/i.test(state);

/** Not every service echoes the code of a statement. */
const hasOtherCode = (statement: Statement, code: string): boolean =>
  typeof statement.code === 'string' && statement.code.trim() !== code.trim();

/** The statements of one session. */
export class Statements {
  /** Livy numbers statements as they arrive. They are posted one at a time, so that the next number is known. */
  private readonly posting = new Queue();
  private nextId: number | undefined;

  constructor(
    private readonly session: RemoteSession,
    private readonly isClosing: () => boolean,
  ) {}

  /** Resolves once Livy has the statement, to a function that waits for the output. Aborting either step cancels it. */
  async submit(code: string, work: SparkWork): Promise<() => Promise<Output>> {
    const statement = await this.posting.add(() => this.post(code, work.signal), work.signal);
    return async () => {
      const done = await this.untilDone(statement, code, work).catch(async (error: unknown) => {
        await this.cancel(statement.id);
        throw error;
      });
      return readOutput(done, this.session.api);
    };
  }

  /** If a failure leaves it unclear whether the statement arrived, this looks for it before sending it again. */
  private async post(code: string, signal?: AbortSignal): Promise<Statement> {
    const { session, nextId: expectedId } = this;
    let sends = 0;
    const before = async (mayHaveArrived: boolean): Promise<Statement | undefined> => {
      await session.checkOwner({ signal });
      const found = mayHaveArrived ? await this.find(expectedId, code, { signal }) : undefined;
      if (!found) sends++;
      return found;
    };
    const call = { body: { code, kind: 'sql' }, signal, creates: true, exists: true, before };
    let statement: Statement;
    try {
      statement = await session.api.call<Statement>('POST', `${session.path}/statements`, call);
    } catch (error) {
      if (sends === 0) throw error;
      this.nextId = undefined;
      const abandoned = await this.findQuickly(expectedId, code);
      if (abandoned) await this.cancel(abandoned.id);
      throw error;
    }
    this.nextId = Number.isInteger(Number(statement.id)) ? Number(statement.id) + 1 : undefined;
    if (sends === 1 || Number(statement.id) === expectedId) return statement;
    // The first attempt may have arrived after all. If so, the second is cancelled.
    const first = await this.findQuickly(expectedId, code);
    if (first) await this.cancel(statement.id);
    return first ?? statement;
  }

  /** Used for cleaning up, so it never fails and does not hold up the next statement for long. */
  private async findQuickly(id: number | undefined, code: string): Promise<Statement | undefined> {
    if (this.isClosing() || this.session.isGone) return undefined;
    return this.find(id, code, { signal: AbortSignal.timeout(CANCEL_MS), once: true }).catch(() => undefined);
  }

  private async find(id: number | undefined, code: string, call: Call<Statement>): Promise<Statement | undefined> {
    if (id === undefined) return undefined;
    try {
      const statement = await this.session.api.call<Statement>('GET', this.statementPath(id), call);
      return hasOtherCode(statement, code) ? undefined : statement;
    } catch (error) {
      if (error instanceof Refusal && error.status === 404) return undefined;
      throw error;
    }
  }

  private async untilDone(statement: Statement, code: string, { signal, onProgress }: SparkWork): Promise<Statement> {
    const { session } = this;
    const [path, since] = [this.statementPath(statement.id), Date.now()];
    let polls = 0;
    // If a poll has to be retried, the session may have ended, and then further retries are pointless.
    const before = async (): Promise<void> => (polls++ > 0 ? session.checkAlive(signal) : undefined);
    for (let checked = since; !isDone(statement); polls = 0) {
      await pause(session.api, since, signal);
      statement = await session.api.call<Statement>('GET', path, { signal, exists: true, before });
      if (hasOtherCode(statement, code)) await session.checkOwner({ signal });
      if (statement.progress && statement.progress < 1) onProgress?.(statement.progress);
      if (Date.now() - checked < CHECK_SESSION_MS) continue;
      checked = Date.now();
      await session.checkAlive(signal);
    }
    return statement;
  }

  private async cancel(id: Statement['id']): Promise<void> {
    if (this.isClosing()) return;
    const { session } = this;
    const signal = session.api.deadline(CANCEL_MS);
    const cancelling = session.api
      .call('POST', `${this.statementPath(id)}/cancel`, {
        signal,
        once: true,
        before: () => session.checkOwner({ signal }),
      })
      .catch(() => undefined);
    // Do not make the user wait for the rate limit after cancelling.
    if (!session.api.isThrottled) await cancelling;
  }

  private statementPath(id: Statement['id']): string {
    return `${this.session.path}/statements/${encodeURIComponent(id)}`;
  }
}

function readOutput({ state, output }: Statement, { address }: LivyApi): Output {
  if (/^cancelled$/i.test(state ?? '')) throw new Failure(`Someone cancelled the query at ${address.server}.`);
  if (output?.status !== 'ok') throw new SparkFailure(output?.evalue?.trim() || 'Spark failed, and gave no reason.');
  const { schema = { fields: [] }, data = [] } = output.data?.['application/json'] ?? {};
  return { schema, data };
}
