import type { Scope } from '../../common/protocol/analysis';
import { MirroringBackend } from '../backends/duckdb/mirroringBackend';
import { Analysis } from './analysis';
import type { EngineSettings } from './settings';

/** Picks the backend for a scope. Nothing is read until the analysis is asked something. */
export async function openAnalysis(scope: Scope, settings: EngineSettings): Promise<Analysis> {
  if (!scope.spark) return new Analysis(new MirroringBackend(scope, settings), settings);
  const { sparkBackend } = await import('../backends/spark');
  return new Analysis(sparkBackend(scope.paths, scope.spark, settings.read), settings);
}
