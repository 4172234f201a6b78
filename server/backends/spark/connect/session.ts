import { Failure } from '../../../../common/failure';
import type { ResultSet } from '../../../../common/protocol/analysis';
import { parseSparkAddress } from '../../../../common/sparkAddress';
import type { OpenSession, SparkSession, SparkWork } from '../transport';
import { decodeArrow } from './arrow';
import { Channel } from './channel';
import { Execution } from './execution';
import { CONNECT_MS, openingFailure, statementFailure } from './failures';

const COMPRESSION = 'spark.sql.execution.arrow.compression.codec';

/** Settings for how rows are sent. They are optional, because a service that forbids them may work anyway. */
const OPTIONAL_SETTINGS = {
  [COMPRESSION]: 'none',
  // Spark can resend only its last 10 MB, so the batches in flight when a stream is cut must be small.
  'spark.sql.execution.arrow.maxRecordsPerBatch': '2000',
};

function assignment(settings: Record<string, string>, silent: boolean): object {
  const pairs = Object.entries(settings).map(([key, value]) => ({ key, value }));
  return { operation: { assignment: { pairs, silent } } };
}

/** Opens sessions over Spark Connect. A token in the address takes precedence over `givenToken`. */
export function connectSessions(url: string, givenToken: string | undefined): OpenSession {
  return async (settings, signal) => {
    const address = parseSparkAddress(url);
    const channel = await Channel.open(address, address.token || givenToken?.trim());
    try {
      const { serverSessionId } = await channel.call('Config', assignment(settings, false), CONNECT_MS, signal);
      channel.serverSessionId = serverSessionId;
    } catch (error) {
      channel.close();
      signal?.throwIfAborted();
      throw openingFailure(error, channel);
    }
    await channel.attempt('Config', assignment(OPTIONAL_SETTINGS, true));
    return new ConnectSession(channel);
  };
}

class ConnectSession implements SparkSession {
  constructor(private readonly channel: Channel) {}

  async *run(sql: string, { signal, onProgress }: SparkWork = {}): AsyncGenerator<ResultSet> {
    signal?.throwIfAborted();
    try {
      for await (const { batch, progress } of new Execution(this.channel, sql, signal).parts()) {
        if (batch) yield* this.decoded(batch.data);
        const sum = (count: 'tasks' | 'completed'): number =>
          progress?.stages.reduce((total, stage) => total + (stage[count] ?? 0), 0) ?? 0;
        // Between two stages all known tasks are done although the job is not, so never report 100%.
        if (sum('completed') < sum('tasks')) onProgress?.(sum('completed') / sum('tasks'));
      }
    } catch (error) {
      signal?.throwIfAborted();
      throw statementFailure(error, this.channel, sql);
    }
  }

  async close(): Promise<void> {
    await this.channel.attempt('ReleaseSession', {});
    this.channel.close();
  }

  private decoded(data: Uint8Array): ResultSet[] {
    try {
      return [...decodeArrow(data)];
    } catch (error) {
      if (!/compress/i.test((error as Error).message)) throw error;
      throw new Failure(
        `Spark at ${this.channel.address.server} compresses its results, which IIS Log cannot read. Ask its administrator to set ${COMPRESSION} to none.`,
      );
    }
  }
}
