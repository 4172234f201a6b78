import type { Scope } from '../../common/protocol/analysis';
import { isStorageAddress } from '../../common/storageAddress';
import type { Backend } from '../backends/backend';
import { LocalBackend } from '../backends/duckdb/localBackend';
import { MirroringBackend } from '../backends/duckdb/mirroringBackend';
import { discover } from '../sources/discover';
import { Analysis } from './analysis';
import type { EngineSettings } from './settings';

/** Picks the backend for a scope. Nothing is read until the analysis is asked something. */
export async function openAnalysis(scope: Scope, settings: EngineSettings): Promise<Analysis> {
  return new Analysis(await backendFor(scope, settings), settings);
}

async function backendFor(scope: Scope, settings: EngineSettings): Promise<Backend> {
  const { paths, spark } = scope;
  if (spark) return (await import('../backends/spark')).sparkBackend(paths, spark, settings.read);
  if (paths.some(isStorageAddress)) return new MirroringBackend(scope, settings);
  return new LocalBackend((work) => discover(paths, settings.cacheRoot, work), settings);
}
