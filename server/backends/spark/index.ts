import { isLivyAddress } from '../../../common/livyAddress';
import type { Scope } from '../../../common/protocol/analysis';
import type { ReadOptions } from '../../formats/options';
import type { Backend } from '../backend';
import { connectSessions } from './connect/session';
import { livySessions } from './livy/session';
import { SparkBackend } from './sparkBackend';

/** Creates the backend with the protocol that the address asks for. */
export function sparkBackend(
  paths: string[],
  { url, ...signIn }: NonNullable<Scope['spark']>,
  options: ReadOptions,
): Backend {
  const openSession = isLivyAddress(url) ? livySessions(url, signIn) : connectSessions(url, signIn.token);
  return new SparkBackend(openSession, paths, options);
}
