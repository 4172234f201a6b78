import { Failure } from '../../../../common/failure';
import type { Call, LivyApi } from './api';
import { Refusal, shorten } from './refusals';

/** A session as Livy, Synapse and Fabric each describe it. */
export interface SessionInfo {
  id?: number | string;
  name?: string | null;
  state?: string;
  log?: string[] | null;
  errorInfo?: { message?: string }[] | null;
  fabricSessionStateInfo?: { state?: string; errorMessage?: string } | null;
}

/** `reason` is set if the session has ended. */
interface Condition {
  state: string;
  reason?: string;
}

const HAS_ENDED = /^(error|dead|killed|success|shutting_?down|cancell?ed)$/i;
const GONE: Condition = { state: '', reason: 'the server no longer knows it' };

/** Tracks the path and state of our session on the server. */
export class RemoteSession {
  readonly path: string;
  /** Once this is set, nothing may be sent to `path`, because it may now lead to somebody else's session. */
  isGone = false;
  private hasShownName: boolean;

  constructor(
    readonly api: LivyApi,
    readonly name: string,
    created: SessionInfo,
  ) {
    this.path = `/sessions/${encodeURIComponent(created.id ?? '')}`;
    this.hasShownName = created.name === name;
  }

  /** Livy counts its sessions from 0 again after a restart. Fabric's ids are GUIDs. */
  get mayLoseId(): boolean {
    return this.api.address.service !== 'fabric';
  }

  async condition(signal?: AbortSignal): Promise<Condition> {
    const info = await this.describe({ signal });
    if (!info) return GONE;
    const { state = '', fabricSessionStateInfo: fabric } = info;
    const ending = [state, fabric?.state ?? ''].find((one) => HAS_ENDED.test(one));
    if (!ending) return { state };
    const reason = fabric?.errorMessage || info.errorInfo?.[0]?.message || (await this.reasonInLog(info, signal));
    return { state, reason: shorten(this.api.withoutSecrets(reason || `its state is "${ending}"`)) };
  }

  /** Throws if the session has ended. */
  async checkAlive(signal?: AbortSignal): Promise<void> {
    const { reason } = await this.condition(signal);
    if (reason !== undefined) throw new Failure(reason);
  }

  /** Throws if the id is no longer ours. Call it before anything that changes the session. */
  async checkOwner(call: Pick<Call<unknown>, 'signal' | 'closing'>): Promise<void> {
    if (this.mayLoseId) await this.describe(call);
    if (this.isGone) throw new Failure(`${this.api.address.server} no longer knows the Spark session.`);
  }

  /** Returns undefined once the session is gone. */
  private async describe(call: Pick<Call<unknown>, 'signal' | 'closing'>): Promise<SessionInfo | undefined> {
    if (this.isGone) return undefined;
    const detail = this.api.address.service === 'synapse' ? '?detailed=true' : '';
    try {
      const info = await this.api.call<SessionInfo>('GET', this.path + detail, { ...call, exists: true });
      // A missing name only means that the session is someone else's if this service has returned our name before.
      if (info.name === this.name) this.hasShownName = true;
      else if (this.mayLoseId && (this.hasShownName || info.name)) this.isGone = true;
      return this.isGone ? undefined : info;
    } catch (error) {
      if (!(error instanceof Refusal && error.status === 404)) throw error;
      this.isGone = true;
      return undefined;
    }
  }

  /** Fetches a longer log, because the session shows only ten lines, which may all belong to a stack trace. */
  private async reasonInLog(info: SessionInfo, signal?: AbortSignal): Promise<string> {
    const whole = await this.api
      .call<SessionInfo>('GET', `${this.path}/log?size=200`, { signal, once: true })
      .catch(() => info);
    const lines = (whole.log ?? [])
      .flatMap((entry) => entry.split('\n'))
      .filter((line) => !/^\s*(at |\.\.\. \d+ more|(stdout|stderr|YARN Diagnostics):\s*$|$)/.test(line));
    return lines.findLast((line) => /error|exception|fail|killed/i.test(line)) ?? lines.at(-1) ?? '';
  }
}
