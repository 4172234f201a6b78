import type { Scope } from '../../common/protocol/analysis';
import type { EngineSettings } from '../settings';
import { MirroringBackend } from '../store/azure/backend';
import { Analysis } from './analysis';

/** Picks the backend for a scope. Nothing is read until the analysis is asked something. */
export async function openAnalysis(scope: Scope, settings: EngineSettings): Promise<Analysis> {
  if (!scope.spark) return new Analysis(new MirroringBackend(scope, settings), settings);
  const { sparkBackend } = await import('../backends/spark');
  return new Analysis(sparkBackend(scope.paths, scope.spark, settings.read), settings);
}
