import { LocalBackend } from '../backends/duckdb/localBackend';
import type { Scope } from '../protocol/analysis';
import type { EngineSettings } from '../settings';
import { discover } from '../store/discover';
import { Analysis } from './analysis';

/** Picks the backend for a scope. Nothing is read until the analysis is asked something. */
export async function openAnalysis(scope: Scope, settings: EngineSettings): Promise<Analysis> {
  const backend = new LocalBackend((work) => discover(scope.paths, settings.cacheRoot, work), settings);
  return new Analysis(backend, settings);
}
