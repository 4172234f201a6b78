import type { ReadOptions } from '../../formats/options';
import type { Backend } from '../backend';
import { connectSessions } from './connect/session';
import { SparkBackend } from './sparkBackend';

/** Picks the protocol by which to reach the cluster. */
export function sparkBackend(
  paths: string[],
  { url, token }: { url: string; token?: string },
  options: ReadOptions,
): Backend {
  return new SparkBackend(connectSessions(url, token), paths, options);
}
