import { existsSync } from 'node:fs';
import { Failure } from '../../common/failure';
import { isStorageAddress } from '../../common/storageAddress';
import { serveAgents } from '../agents/server';
import { openAnalysis } from '../analysis/open';
import { parseEngineSettings } from '../analysis/settings';
import { isPattern } from '../sources/patterns';
import { parseScope, withoutSecret } from './remote';
import type { CommonOptions } from './run';

export async function mcp(
  paths: string[],
  options: CommonOptions & { showSecrets?: boolean; gap?: number },
): Promise<void> {
  const maskSecrets = options.showSecrets !== true;
  const scope = parseScope(paths, options, { conditions: [] });
  if (scope.spark && maskSecrets)
    throw new Failure('Secrets cannot be masked on a cluster. To serve its logs unmasked, add --show-secrets.');
  // Report this now, while a person is setting up the server. Later only the model would see the error.
  const missing = paths.find((path) => !isStorageAddress(path) && !isPattern(path) && !existsSync(path));
  if (missing !== undefined && !scope.spark) throw new Failure(`Cannot read ${missing}: no such file or folder.`);

  const threading = { script: new URL('./reader.mjs', import.meta.url), always: true };
  const settings = await parseEngineSettings(options, threading);
  const analysis = await openAnalysis(scope, { ...settings, maskSecrets, gapMs: options.gap ?? settings.gapMs });
  try {
    await serveAgents(analysis, paths.map(withoutSecret));
  } finally {
    await analysis.close();
  }
}
