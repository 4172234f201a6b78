import type { Settings } from '../../common/protocol/analysis';
import type { Catalog, Work } from '../../common/protocol/catalog';
import type { Filter } from '../../common/protocol/filter';
import type { Needs } from '../../common/protocol/vocabulary';
import type { Analysis } from '../analysis/analysis';
import { checkFound, loadNotes } from '../analysis/found';
import { openAnalysis } from '../analysis/open';
import { parseEngineSettings } from '../analysis/settings';
import { optimizeLater } from '../ingest/threads/optimizer';
import type { TextFormat } from '../output/formats';
import { prepareAggregates } from '../reports/aggregates';
import { type RemoteOptions, parseScope, withoutSecret } from './remote';
import { remark, showProgress } from './terminal';

/** The aggregates of a smaller load are made too quickly to be worth preparing. */
const LARGE_LOAD_BYTES = 256 * 2 ** 20;

/** The options that all commands over logs share. */
export interface CommonOptions extends Settings, RemoteOptions {
  format: TextFormat;
  filter?: Filter;
}

export interface Run {
  analysis: Analysis;
  catalog: Catalog;
  work: Work;
}

/** Loads the logs, queues the notices about them, and runs a command on them. */
export async function run(
  paths: string[],
  options: CommonOptions,
  needs: Needs,
  command: (run: Run) => Promise<void>,
): Promise<void> {
  const { filter = { conditions: [] } } = options;
  const settings = await parseEngineSettings(options, { script: new URL('./reader.mjs', import.meta.url) });
  const analysis = await openAnalysis(parseScope(paths, options, filter), settings);
  const controller = new AbortController();
  const work = { signal: controller.signal, progress: showProgress };
  const interrupt = (): void => {
    process.exitCode = 130;
    controller.abort();
  };
  process.once('SIGINT', interrupt);
  // Stop working when nobody reads the output any more, as with `| head`.
  process.stdout.on('error', () => controller.abort());
  try {
    const catalog = await analysis.load(work);
    optimizeLater();
    checkFound(catalog, paths.map(withoutSecret), filter, needs);
    loadNotes(catalog, filter, needs, (name) => `"iislog ${name}"`).forEach(remark);
    await command({ analysis, catalog, work });
    // The answer is printed by now. What follows only helps the next command, so its failure is left to that one.
    if ((analysis.backend.bytesRead ?? 0) >= LARGE_LOAD_BYTES)
      await analysis.use(work, prepareAggregates).catch(() => undefined);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (!controller.signal.aborted || (code && code !== 'EPIPE' && code !== 'ABORT_ERR' && typeof code === 'string'))
      throw error;
  } finally {
    process.off('SIGINT', interrupt);
    await analysis.close();
  }
}
