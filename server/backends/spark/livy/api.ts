import { setTimeout } from 'node:timers/promises';
import type { LivyAddress } from '../../../../common/livyAddress';
import { tokenFor } from '../../../sources/network/entra';
import { NetworkFailure } from '../../../sources/network/failures';
import { send } from '../../../sources/network/send';
import { checkToken } from '../transport';
import { Refusal, type Reply, type SignIn, toRefusal } from './refusals';
import { type Throttle, requestedWait, throttleFor } from './throttle';

export interface Call<Result> {
  body?: object;
  signal?: AbortSignal;
  /** The request creates something. The signal does not abort it in flight, as we need the reply to clean up. */
  creates?: boolean;
  /** Do not retry after a failure that leaves it unclear whether the request took effect. */
  once?: boolean;
  /** The resource is known to exist, so a 404 may be transient. */
  exists?: boolean;
  /** The request ends something that costs money, perhaps as the process exits. Its first try skips the throttle. */
  closing?: boolean;
  /** Runs before each attempt. If it returns the result of an earlier attempt, no new request is sent. */
  before?(mayHaveArrived: boolean): Promise<Result | void>;
}

const ATTEMPTS = 5;
/** These last half a minute. Giving up on a poll would lose a statement, or a session that took minutes to start. */
const POLL_ATTEMPTS = 7;
const FIRST_PAUSE_MS = 500;
/** If the server asks us to wait longer than this, the request fails instead. */
const MAX_WAIT_MS = 5 * 60_000;
const NOTICEABLE_WAIT_MS = 10_000;
const TOO_MANY_REQUESTS = 429;
const SERVER_FAULTS = [500, 502, 503, 504];
/** Livy's messages for a session that has ended. From Synapse and Fabric, even these can be transient. */
const SESSION_ENDED = /Session '.*' not found|Session is in state|Session isn't active/;

/** Whether a request may have been carried out although it failed. */
export const isUncertain = (error: unknown): boolean =>
  error instanceof Refusal
    ? SERVER_FAULTS.includes(error.status)
    : error instanceof NetworkFailure && error.isTransient && error.code !== 'ECONNREFUSED';

/** Livy's REST interface. No redirect is followed, so a sign-in goes to no other host. */
export class LivyApi {
  private readonly throttle: Throttle;
  private readonly authorization: string | undefined;
  /** Kept for closing the session, because an editor that is shutting down may not hand out tokens any more. */
  private lastEntraToken: string | undefined;

  constructor(
    readonly address: LivyAddress,
    private readonly signIn: SignIn,
  ) {
    this.throttle = throttleFor(address);
    const { login } = signIn;
    const token = signIn.token?.trim();
    checkToken(token);
    if (login) this.authorization = `Basic ${Buffer.from(`${login.user}:${login.password}`).toString('base64')}`;
    else if (token) this.authorization = `Bearer ${token}`;
  }

  get isThrottled(): boolean {
    return this.throttle.blockedUntil > Date.now();
  }

  /** Returns a signal that aborts after `ms`, not counting time during which the server throttles us. */
  deadline(ms: number): AbortSignal {
    const controller = new AbortController();
    const check = (): void => {
      const left = this.throttle.blockedUntil + ms - Date.now();
      if (left > 0) globalThis.setTimeout(check, left).unref();
      else controller.abort();
    };
    globalThis.setTimeout(check, ms).unref();
    return controller.signal;
  }

  async call<Result>(method: 'GET' | 'POST' | 'DELETE', path: string, call: Call<Result> = {}): Promise<Result> {
    const { signal } = call;
    const attempts = method === 'GET' && call.exists && !call.closing ? POLL_ATTEMPTS : ATTEMPTS;
    let mayHaveArrived = false;
    for (let attempt = 1; ; attempt++) {
      signal?.throwIfAborted();
      if (attempt > 1 || !call.closing) await this.waitForTurn(signal);
      const outcome = await call.before?.(mayHaveArrived);
      if (outcome !== undefined) return outcome;
      let pause = FIRST_PAUSE_MS * 2 ** (attempt - 1);
      try {
        const reply = await this.send(method, path, call);
        if (reply.status < 300 && (method === 'DELETE' || reply.json !== undefined)) return reply.json as Result;
        pause = requestedWait(reply) ?? pause;
        throw toRefusal(reply, this.address, this.signIn, (text) => this.withoutSecrets(text));
      } catch (error) {
        if (attempt === attempts || pause > MAX_WAIT_MS || !this.canRetry(error, call)) throw error;
        mayHaveArrived ||= isUncertain(error);
        if (error instanceof Refusal && error.status === TOO_MANY_REQUESTS) this.holdRequests(pause);
      }
      await setTimeout(pause, undefined, { signal });
    }
  }

  /** Removes our credentials from a server's message, which may quote the request. */
  withoutSecrets(text: string): string {
    const secrets = [this.authorization?.replace(/^\w+ /, ''), this.signIn.login?.password];
    return secrets.reduce<string>((rest, secret) => (secret ? rest.replaceAll(secret, '…') : rest), text);
  }

  private canRetry(error: unknown, { once, exists }: Call<unknown>): boolean {
    if (!(error instanceof Refusal)) return !once && isUncertain(error);
    if (error.status === TOO_MANY_REQUESTS) return true;
    if (once || (this.address.service === 'livy' && SESSION_ENDED.test(error.message))) return false;
    return isUncertain(error) || (error.status === 404 && exists === true);
  }

  private holdRequests(ms: number): void {
    // In the editor, this goes to the extension's output channel.
    if (ms >= NOTICEABLE_WAIT_MS && !this.isThrottled)
      console.error(`iislog: ${this.address.server} limits requests. Waiting ${Math.ceil(ms / 1000)} seconds.`);
    this.throttle.block(Date.now() + ms);
  }

  private async waitForTurn(signal?: AbortSignal): Promise<void> {
    do {
      const wait = this.throttle.reserve(Date.now());
      if (wait > 0) await setTimeout(wait, undefined, { signal });
    } while (this.isThrottled);
  }

  private async send(method: string, path: string, call: Call<unknown>): Promise<Reply> {
    if (!this.signIn.entra || this.authorization) return this.sendWith(this.authorization, method, path, call);
    const { base, tenant } = this.address;
    // Get the token first, so that waiting for the user to sign in can still be cancelled.
    if (call.creates) this.lastEntraToken = await tokenFor({ url: base, tenant, signal: call.signal });
    if (call.closing && this.lastEntraToken) {
      const reply = await this.sendWith(`Bearer ${this.lastEntraToken}`, method, path, call);
      if (reply.status !== 401) return reply;
    }
    return this.sendWith(undefined, method, path, call);
  }

  private async sendWith(
    authorization: string | undefined,
    method: string,
    path: string,
    { body, signal, creates }: Call<unknown>,
  ): Promise<Reply> {
    const answer = await send({
      url: this.address.base + path,
      method,
      headers: {
        accept: 'application/json',
        // Livy's CSRF protection requires this header, with any value.
        'x-requested-by': 'iislog',
        ...(body && { 'content-type': 'application/json' }),
        ...(authorization && { authorization }),
      },
      body: body && JSON.stringify(body),
      signal: creates ? undefined : signal,
      entra: this.signIn.entra && !authorization,
      tenant: this.address.tenant,
      alwaysVerify: this.signIn.entra,
    });
    const text = await answer.text();
    const { status, headers, identity } = answer;
    try {
      return { status, headers, identity, text, json: JSON.parse(text) };
    } catch {
      return { status, headers, identity, text };
    }
  }
}
