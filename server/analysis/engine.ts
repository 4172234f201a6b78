import { Failure } from '../../common/failure';
import { isLivyAddress } from '../../common/livyAddress';
import { takePage } from '../../common/paging';
import type { EngineMethod, EngineParams, EngineResult, Scope, Settings } from '../../common/protocol/analysis';
import type { Work } from '../../common/protocol/catalog';
import { REPORTS } from '../../common/protocol/declarations';
import type { ReportName } from '../../common/protocol/reports';
import { clearCache } from '../cache/cacheFolder';
import type { Threading } from '../ingest/threads/schedule';
import { readyQueries } from '../reports/readyQueries';
import type { Analysis } from './analysis';
import { summariseCatalog } from './coverage';
import { exportBytes, exportLines, exportTable } from './exports';
import { openAnalysis } from './open';
import { convertQuery, queryPage } from './queries';
import { readRecordText } from './recordText';
import { exportReport } from './report';
import { type EngineSettings, parseEngineSettings } from './settings';

type Handlers = {
  [Method in EngineMethod]: (
    analysis: Analysis,
    params: EngineParams<Method>,
    work: Work,
  ) => Promise<EngineResult<Method>>;
};

const reportHandlers = Object.fromEntries(
  (Object.keys(REPORTS) as ReportName[]).map((name) => [
    name,
    (analysis: Analysis, params: never, work: Work) => analysis.report(name, params, work),
  ]),
) as unknown as Pick<Handlers, ReportName>;

const HANDLERS: Handlers = {
  ...reportHandlers,
  load: async (analysis, _, work) => summariseCatalog(await analysis.load(work), analysis.backend.name),
  files: (analysis, { page }, work) => analysis.use(work, async ({ catalog }) => takePage(catalog.files, page)),
  leftOut: (analysis, { page, passedOver }, work) =>
    analysis.use(work, async ({ catalog }) =>
      takePage(passedOver ? (catalog.passedOver ?? []) : catalog.leftOut, page),
    ),
  query: queryPage,
  convertQuery,
  schema: (analysis, _, work) => analysis.schema(work),
  readyQueries: (analysis, _, work) => analysis.use(work, async (context) => readyQueries(context)),
  recordText: (analysis, place, work) =>
    analysis.use(work, async (context) => ({ text: await readRecordText(context, place) })),
  exportLines,
  exportReport: async (analysis, params, work) => (await exportReport(analysis, params, work), {}),
  exportTable: async (analysis, params, work) => (await exportTable(analysis, params, work), {}),
  exportBytes: async (analysis, params, work) => (await exportBytes(analysis, params, work), {}),
  clearCache: async (analysis) => ({ bytes: clearCache(analysis.settings.cacheRoot) }),
};

/** Enough for the panel's scope, the workspace's scope and one more. */
const MAX_OPEN = 3;

interface OpenAnalysis {
  analysis: Promise<Analysis>;
  users: number;
  /** Its session costs money for as long as it is open. */
  isPaid: boolean;
  /** It closes as soon as it has no users. */
  isUnwanted?: boolean;
}

const isPaid = ({ spark }: Scope): boolean => spark !== undefined && isLivyAddress(spark.url);

/** Keeps an analysis open for each of the scopes asked about lately. */
export class Engine {
  private readonly open = new Map<string, OpenAnalysis>();

  constructor(
    private readonly currentSettings: () => Settings,
    private readonly threading: Threading,
  ) {}

  call<Method extends EngineMethod>(
    method: Method,
    scope: Scope,
    params: EngineParams<Method>,
    work: Work,
  ): Promise<EngineResult<Method>> {
    return this.with(scope, (analysis) => HANDLERS[method](analysis, params, work));
  }

  has(name: string): name is EngineMethod {
    return Object.hasOwn(HANDLERS, name);
  }

  /** The analysis stays open at least while `task` runs. */
  async with<T>(scope: Scope, task: (analysis: Analysis) => Promise<T>): Promise<T> {
    const settings = await this.settings();
    const key = JSON.stringify([scope, settings]);
    const entry = this.open.get(key) ?? { analysis: openAnalysis(scope, settings), users: 0, isPaid: isPaid(scope) };
    // A new sign-in or setting makes a new session, which must not run beside the last.
    if (entry.isPaid) for (const other of this.open.values()) other.isUnwanted = other.isPaid && other !== entry;
    this.open.delete(key);
    this.open.set(key, entry);
    entry.users++;
    try {
      const analysis = await entry.analysis.catch((error: unknown) => {
        // Its cause may be gone by the next call.
        this.open.delete(key);
        throw error;
      });
      return await task(analysis);
    } finally {
      entry.users--;
      await this.closeAllBut(MAX_OPEN);
    }
  }

  /** Help while typing must not start a session that costs money. */
  async isFreeToAsk(scope: Scope): Promise<boolean> {
    if (!isPaid(scope)) return true;
    const entry = this.open.get(JSON.stringify([scope, await this.settings()]));
    return entry !== undefined && !entry.isUnwanted && (await entry.analysis).backend.isConnected === true;
  }

  async checkFreeToAsk(scope: Scope): Promise<Scope> {
    if (await this.isFreeToAsk(scope)) return scope;
    throw new Failure('Queries are checked and completed once a report or query has started a Spark session.');
  }

  /** Closes the sessions that cost money, each once its questions are answered or cancelled. */
  endSessions(): Promise<void> {
    for (const entry of this.open.values()) entry.isUnwanted = entry.isPaid;
    return this.closeAllBut(MAX_OPEN);
  }

  /** The open analyses, the most recently used first. */
  async recent(): Promise<Analysis[]> {
    const results = await Promise.allSettled([...this.open.values()].reverse().map((entry) => entry.analysis));
    return results.flatMap((result) => (result.status === 'fulfilled' ? result.value : []));
  }

  async close(): Promise<void> {
    // Paid sessions close first, even if they are in use, because an editor that is closing waits only briefly.
    await Promise.all([...this.open].map(([key, entry]) => entry.isPaid && this.closeOne(key, entry)));
    await this.closeAllBut(0);
  }

  private settings(): Promise<EngineSettings> {
    return parseEngineSettings(this.currentSettings(), this.threading);
  }

  private async closeAllBut(count: number): Promise<void> {
    for (const [key, entry] of this.open)
      if (entry.users === 0 && (this.open.size > count || entry.isUnwanted)) await this.closeOne(key, entry);
  }

  private async closeOne(key: string, entry: OpenAnalysis): Promise<void> {
    this.open.delete(key);
    await entry.analysis.then((analysis) => analysis.close()).catch(() => undefined);
  }
}
