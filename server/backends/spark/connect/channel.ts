import { randomUUID } from 'node:crypto';
import { type ChannelCredentials, Client, type ClientReadableStream, Metadata, credentials } from '@grpc/grpc-js';
import { Failure } from '../../../../common/failure';
import { type SparkAddress, usesTls } from '../../../../common/sparkAddress';
import { trustedCertificates } from '../../../sources/network/certificates';
import { host } from '../../../sources/network/host';
import { checkToken } from '../transport';
import { type Part, type Responses, method } from './messages';
import { type Route, routeTo } from './route';

const DEFAULT_TIMEOUT_MS = 5_000;
const CHANNEL_OPTIONS = {
  'grpc.max_receive_message_length': 256 * 1024 * 1024,
  // Detects a server that vanishes during a long job. Servers disconnect if pinged more than once in five minutes.
  'grpc.keepalive_time_ms': 6 * 60_000,
  'grpc.service_config_disable_resolution': 1,
  // A shared connection would still be backing off when the user tries again.
  'grpc.use_local_subchannel_pool': 1,
  'grpc.initial_reconnect_backoff_ms': 250,
  'grpc.max_reconnect_backoff_ms': 2000,
};

/** Makes the gRPC calls of one session. */
export class Channel {
  /** Sending this makes a restarted server reject the session, instead of starting a new one without our settings. */
  serverSessionId: string | undefined;
  isClosed = false;
  readonly route: Route;
  private readonly client: Client;
  private readonly metadata = new Metadata();
  private readonly identity: object;

  private constructor(
    readonly address: SparkAddress,
    readonly token: string | undefined,
    security: ChannelCredentials,
  ) {
    for (const [name, value] of Object.entries(address.headers)) this.metadata.set(name, value);
    if (token) this.metadata.set('authorization', `Bearer ${token}`);
    this.identity = {
      sessionId: randomUUID(),
      user: { id: address.user ?? 'iislog' },
      client: `iislog/${IISLOG_VERSION}`,
    };
    this.route = routeTo(address);
    this.client = new Client(this.route.target, security, { ...CHANNEL_OPTIONS, ...this.route.options });
  }

  static async open(address: SparkAddress, token: string | undefined): Promise<Channel> {
    checkToken(token);
    return new Channel(address, token, usesTls(address, token) ? await tlsCredentials() : credentials.createInsecure());
  }

  call<Name extends keyof Responses>(
    name: Name,
    fields: object,
    timeoutMs = DEFAULT_TIMEOUT_MS,
    signal?: AbortSignal,
  ): Promise<Responses[Name]> {
    return new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      const cancel = (): void => call.cancel();
      const options = { deadline: Date.now() + timeoutMs };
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

  /** Makes a call whose failure can be ignored. */
  attempt<Name extends keyof Responses>(name: Name, fields: object): Promise<Responses[Name] | undefined> {
    return this.call(name, fields).catch(() => undefined);
  }

  stream(name: 'ExecutePlan' | 'ReattachExecute', fields: object): ClientReadableStream<Part> {
    if (this.isClosed) throw new Failure(`The session with Spark at ${this.address.server} was closed.`);
    const request = { ...this.identity, serverSessionId: this.serverSessionId, ...fields };
    // A cancelled stream reports an error even when nobody reads it any more.
    return this.client.makeServerStreamRequest(...method(name), request, this.metadata).on('error', () => undefined);
  }

  close(): void {
    this.isClosed = true;
    this.client.close();
  }
}

async function tlsCredentials(): Promise<ChannelCredentials> {
  // gRPC reads that file itself, and then trusts no other certificates.
  if (process.env.GRPC_DEFAULT_SSL_ROOTS_FILE_PATH) return credentials.createSsl();
  const { systemCertificates = true } = await host.settings();
  return credentials.createSsl(Buffer.from((await trustedCertificates(systemCertificates)).join('\n')));
}
