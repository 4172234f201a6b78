import { randomUUID } from 'node:crypto';
import { Client, Metadata, type ServiceError, credentials, status } from '@grpc/grpc-js';
import { Failure } from '../../../../common/failure';
import type { ResultSet } from '../../../../common/protocol/analysis';
import { type SparkAddress, parseSparkAddress, usesTls } from '../../../../common/sparkAddress';
import { type OpenSession, SessionLost, SparkFailure, type SparkSession, type SparkWork } from '../transport';
import { resultSetsOf } from './arrow';
import { INTERRUPT_ONE_OPERATION, type Responses, method } from './messages';

const CONNECT_MS = 30_000;
const FAREWELL_MS = 5_000;
const CHANNEL_OPTIONS = {
  'grpc.max_receive_message_length': 256 * 1024 * 1024,
  // Notices a server that vanishes during a long job. Servers hang up on more than one ping in five minutes.
  'grpc.keepalive_time_ms': 6 * 60_000,
  'grpc.service_config_disable_resolution': 1,
  // A shared connection would still be backing off when the user tries again.
  'grpc.use_local_subchannel_pool': 1,
};

/** Sessions over Spark Connect. A token in the address comes before `givenToken`. */
export function connectSessions(url: string, givenToken: string | undefined): OpenSession {
  return async (settings, signal) => {
    const address = parseSparkAddress(url);
    const session = new ConnectSession(address, address.token || givenToken?.trim());
    await session.start(settings, signal);
    return session;
  };
}

class ConnectSession implements SparkSession {
  private readonly client: Client;
  private readonly metadata = new Metadata();
  private readonly identity: object;
  private readonly tls: boolean;
  /** With it, a restarted server refuses the session, and does not start another without its settings. */
  private serverSessionId: string | undefined;

  constructor(
    private readonly address: SparkAddress,
    private readonly token: string | undefined,
  ) {
    if (token && !/^[ -~]+$/.test(token)) throw new Failure('The Spark token holds characters that no token has.');
    this.tls = usesTls(address, token);
    for (const [name, value] of Object.entries(address.headers)) this.metadata.set(name, value);
    if (token) this.metadata.set('authorization', `Bearer ${token}`);
    this.identity = {
      sessionId: randomUUID(),
      user: { id: address.user ?? 'iislog' },
      client: `iislog/${IISLOG_VERSION}`,
    };
    // The scheme is spelled out, or a host named `unix` would be taken for one.
    this.client = new Client(
      `dns:${address.server}`,
      this.tls ? credentials.createSsl() : credentials.createInsecure(),
      {
        ...CHANNEL_OPTIONS,
        'grpc.enable_http_proxy': address.isLocal ? 0 : 1,
      },
    );
  }

  async start(settings: Record<string, string>, signal?: AbortSignal): Promise<void> {
    const pairs = Object.entries(settings).map(([key, value]) => ({ key, value }));
    try {
      ({ serverSessionId: this.serverSessionId } = await this.call(
        'Config',
        { operation: { assignment: { pairs } } },
        CONNECT_MS,
        signal,
      ));
    } catch (error) {
      this.client.close();
      signal?.throwIfAborted();
      throw this.failureOf(error);
    }
  }

  async *run(query: string, { signal, onProgress }: SparkWork = {}): AsyncGenerator<ResultSet> {
    signal?.throwIfAborted();
    const operationId = randomUUID();
    const request = {
      ...this.identity,
      operationId,
      serverSessionId: this.serverSessionId,
      plan: { root: { sql: { query } } },
    };
    const stream = this.client.makeServerStreamRequest(...method('ExecutePlan'), request, this.metadata);
    const cancel = (): void => stream.cancel();
    // A cancelled stream reports an error even when nobody reads it any more.
    stream.on('error', () => undefined);
    signal?.addEventListener('abort', cancel, { once: true });
    let running = true;
    try {
      for await (const { batch, progress } of stream as AsyncIterable<Responses['ExecutePlan']>) {
        signal?.throwIfAborted();
        if (batch) yield* resultSetsOf(batch.data);
        const sum = (count: 'tasks' | 'completed'): number =>
          progress?.stages.reduce((total, stage) => total + (stage[count] ?? 0), 0) ?? 0;
        // Between two stages every known task is done, and the job is not.
        if (sum('completed') < sum('tasks')) onProgress?.(sum('completed') / sum('tasks'));
      }
      running = false;
    } catch (error) {
      signal?.throwIfAborted();
      running = (error as ServiceError).details === undefined;
      throw this.failureOf(error);
    } finally {
      signal?.removeEventListener('abort', cancel);
      if (running) {
        cancel();
        // Behind a proxy, the server may never learn that the stream was closed.
        await this.call('Interrupt', { type: INTERRUPT_ONE_OPERATION, operationId }, FAREWELL_MS).catch(
          () => undefined,
        );
      }
    }
  }

  async close(): Promise<void> {
    await this.call('ReleaseSession', {}, FAREWELL_MS).catch(() => undefined);
    this.client.close();
  }

  private call<Name extends keyof Responses>(
    name: Name,
    fields: object,
    patience: number,
    signal?: AbortSignal,
  ): Promise<Responses[Name]> {
    return new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      const cancel = (): void => call.cancel();
      const options = { deadline: Date.now() + patience };
      const call = this.client.makeUnaryRequest(
        ...method(name),
        { ...this.identity, ...fields },
        this.metadata,
        options,
        (error, response) => {
          signal?.removeEventListener('abort', cancel);
          if (error) reject(error);
          else resolve(response as Responses[Name]);
        },
      );
      signal?.addEventListener('abort', cancel, { once: true });
    });
  }

  private failureOf(error: unknown): unknown {
    const { code, details } = error as Partial<ServiceError>;
    if (details === undefined) return error;
    const { server } = this.address;
    const said = (this.token ? details.replaceAll(this.token, '…') : details).trim();
    const isOpen = this.serverSessionId !== undefined;
    if (code === status.UNAUTHENTICATED || code === status.PERMISSION_DENIED) {
      const problem = this.token ? 'refused the token' : 'needs a token';
      return new Failure(
        `Spark at ${server} ${problem}. Give one with IIS Log: Set Spark Token, or in IISLOG_SPARK_TOKEN.`,
      );
    }
    if (
      /^\[INVALID_HANDLE\.SESSION/.test(said) ||
      (isOpen && (code === status.UNAVAILABLE || code === status.CANCELLED))
    )
      return new SessionLost(`The session with Spark at ${server} has ended. Please try again.`);
    if (code === status.UNIMPLEMENTED) return new Failure(`${server} is no Spark Connect server.`);
    if (isOpen || said.startsWith('[')) return new SparkFailure(said);
    const cause =
      code === status.DEADLINE_EXCEEDED ? `no answer in ${CONNECT_MS / 1000} s` : this.connectionCause(said);
    return new Failure(`Cannot reach Spark at ${server}: ${cause}.`);
  }

  private connectionCause(said: string): string {
    if (said.includes('ECONNREFUSED')) return 'nothing listens on that port';
    if (said.includes('Name resolution failed')) return 'the host name is unknown';
    const cause = said.replace(
      /^No connection established. Last error: (Error: )?|\.? Resolution note:.*$|\s*\(\d{4}-[^)]*\)/gs,
      '',
    );
    if (/certificate/i.test(cause))
      return `${cause}. GRPC_DEFAULT_SSL_ROOTS_FILE_PATH can name the file of a private authority`;
    return this.tls
      ? `the TLS connection failed (${cause.trim()})`
      : `${cause}. If the server wants TLS, end the address in /;use_ssl=true`;
  }
}
