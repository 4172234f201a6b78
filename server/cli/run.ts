import { Failure } from '../../common/failure';
import type { Settings } from '../../common/protocol/analysis';
import { type Catalog, SOURCES, type Work } from '../../common/protocol/catalog';
import type { Condition, Filter } from '../../common/protocol/filter';
import { counted } from '../../common/units';
import type { Analysis } from '../analysis/analysis';
import { coverageOf } from '../analysis/coverage';
import { openAnalysis } from '../analysis/open';
import { engineSettingsOf } from '../analysis/settings';
import type { TextFormat } from '../output/formats';
import { chosenSources, requestSources } from '../reports/context';
import { parseMoment } from '../reports/where';
import { scopeOf, withoutSecret } from './remote';
import { remark, showProgress } from './terminal';

/** The options that all commands over logs share. */
export interface CommonOptions extends Settings {
  format: TextFormat;
  from?: string;
  to?: string;
  filter?: Condition[];
  source?: Filter['source'];
  spark?: string;
}

export interface Run {
  analysis: Analysis;
  catalog: Catalog;
  filter: Filter;
  work: Work;
  format: TextFormat;
}

/** What a command needs to find: logs of requests, anything that has a table, or any log at all. */
export type Needs = 'requests' | 'tables' | 'lines';

const MAX_LISTED = 20;

/** Loads the logs, says what the user should know about them, and runs a command on them. */
export async function run(
  paths: string[],
  options: CommonOptions,
  needs: Needs,
  command: (run: Run) => Promise<void>,
): Promise<void> {
  const filter = filterOf(options);
  const settings = await engineSettingsOf(options, { script: new URL('./reader.mjs', import.meta.url) });
  const analysis = await openAnalysis(scopeOf(paths, options.spark, filter), settings);
  const controller = new AbortController();
  const work = { signal: controller.signal, progress: showProgress };
  const interrupt = (): void => {
    process.exitCode = 130;
    controller.abort();
  };
  process.once('SIGINT', interrupt);
  // The reader of a pipe may leave early, as `head` does.
  process.stdout.on('error', () => controller.abort());
  try {
    const catalog = await analysis.load(work);
    checkFound(catalog, paths.map(withoutSecret), filter, needs);
    describeLoad(catalog, filter, needs);
    await command({ analysis, catalog, filter, work, format: options.format });
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (!controller.signal.aborted || (code && code !== 'EPIPE' && code !== 'ABORT_ERR' && typeof code === 'string'))
      throw error;
  } finally {
    process.off('SIGINT', interrupt);
    await analysis.close();
  }
}

function filterOf({ from, to, source, filter = [] }: CommonOptions): Filter {
  const [start, end] = [from, to].map((time) =>
    time === undefined ? undefined : new Date(parseMoment(time)).toISOString(),
  );
  if (start && end && start >= end) throw new Failure('--from must be earlier than --to.');
  return { from: start, to: end, source, conditions: filter };
}

function checkFound(catalog: Catalog, paths: string[], { source }: Filter, needs: Needs): void {
  const { files, leftOut } = catalog;
  if (!files.some((file) => needs === 'lines' || file.sources.length > 0)) {
    if (leftOut.length === 0) throw new Failure(`No log found in ${paths.join(', ') || 'the current folder'}.`);
    const more = leftOut.length > 1 ? ` (and ${counted(leftOut.length - 1, 'other file')})` : '';
    throw new Failure(`No readable log. ${leftOut[0].file}: ${leftOut[0].reason}${more}.`);
  }
  if (source && source !== 'all' && !files.some((file) => file.sources.includes(source))) {
    throw new Failure(`These paths hold nothing for --source ${source}.`);
  }
}

function describeLoad(catalog: Catalog, filter: Filter, needs: Needs): void {
  const coverage = coverageOf(catalog, '');
  const read = new Set(catalog.files.map(({ file }) => file));
  const leftOut = catalog.leftOut.filter(({ file }) => needs !== 'lines' || !read.has(file));
  for (const { file, reason } of leftOut.slice(0, MAX_LISTED)) remark(`Left out ${file}: ${reason}.`);
  if (leftOut.length > MAX_LISTED)
    remark(`Left out ${counted(leftOut.length - MAX_LISTED, 'more file')}; "iislog files" lists all.`);
  for (const { text, file, files } of coverage.notices)
    remark(`${file}${files > 1 ? ` and ${counted(files - 1, 'other file')}` : ''}: ${text}`);
  for (const warning of coverage.warnings) remark(warning);
  if (needs === 'lines') return;

  const chosen = needs === 'requests' ? chosenSources(catalog, filter) : coverage.sources.map(({ source }) => source);
  const covered = catalog.files.filter((file) => file.sources.some((source) => chosen.includes(source)));
  const malformed = covered.reduce((sum, file) => sum + file.malformed, 0);
  if (malformed > 0) remark(`${counted(malformed, 'malformed line')} left out; "iislog check" lists them.`);
  if (needs !== 'requests') return;
  const others = requestSources(catalog).filter((source) => !chosen.includes(source));
  if (others.length > 0 && !filter.source) {
    const choices = others.map((source) => `--source ${source}`).join(' or ');
    remark(
      `Reporting on: ${SOURCES[chosen[0]]}. Other records here may be of the same traffic; ${choices} reports on those.`,
    );
  }
  if (requestSources(catalog).length === 0) remark('These files hold no requests; "iislog schema" lists their tables.');
  if (chosen.some((source) => catalog.logged[source]?.includes('weight')))
    remark('The telemetry is sampled, so the figures are estimates.');
}
