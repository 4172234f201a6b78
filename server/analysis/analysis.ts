import { setMaxListeners } from 'node:events';
import type { ResultSet, SchemaRow } from '../../common/protocol/analysis';
import { type Catalog, type Work, hasTable } from '../../common/protocol/catalog';
import type { FilterPeriod } from '../../common/protocol/filter';
import type { ReportName, ReportParams, ReportResult } from '../../common/protocol/reports';
import { Queue } from '../../common/queue';
import { allRows } from '../../common/resultSet';
import { type Backend, MemoryFailure, STATEMENTS_AT_ONCE, StaleFailure, checkAbility } from '../backends/backend';
import { type ColumnarResult, toColumnar } from '../backends/columnar';
import { runReport } from '../reports';
import type { ReportContext } from '../reports/context';
import { averageTimeSql } from '../reports/latency';
import { sessionsSql } from '../reports/sessionsSql';
import { LABELS, type Labelled } from '../sql/labels';
import { HELD_OPEN } from '../sql/meaning';
import { Derivations, type Derived, derivedNamedIn, withNeeds } from './derived';
import { RecentAnswers } from './recent';
import type { EngineSettings } from './settings';

/** Other processes that share the cache can replace its segments at any time. */
const MAX_ATTEMPTS = 3;

/** The state that is valid for only one version of the logs. */
interface Loaded {
  catalog: Catalog;
  answers: RecentAnswers;
  /** These are kept separate from `answers`, because each is large. */
  queryWindows: RecentAnswers;
  derived: Set<Derived>;
  kept?: { sql: string; table: string };
  readyForQueries?: boolean;
}

/** The logs of one scope, and the questions that can be asked of them. Shared by the panel and the command line. */
export class Analysis {
  private loaded: Loaded | undefined;
  private isShortOfMemory = false;
  private readonly derivations: Derivations;
  private readonly loading = new Queue();
  private readonly keeping = new Queue();
  private readonly aggregating = new Queue();

  constructor(
    readonly backend: Backend,
    readonly settings: EngineSettings,
  ) {
    this.derivations = new Derivations(backend, settings);
  }

  /** Picks up new and changed logs. */
  load(work: Work = {}): Promise<Catalog> {
    return this.loading.add(async () => (await this.loadNow(work)).catalog, work.signal);
  }

  /** Runs `task` on the latest load. It loads first if necessary, and retries if the cache changed or memory ran out. */
  async use<T>(work: Work, task: (context: ReportContext) => Promise<T>): Promise<T> {
    for (let attempt = 1; ; attempt++) {
      const context = this.createContext(await this.current(work), work.signal);
      try {
        return await task(context);
      } catch (error) {
        if (error instanceof MemoryFailure && !context.isShortOfMemory) this.isShortOfMemory = true;
        else if (error instanceof StaleFailure && attempt < MAX_ATTEMPTS) await this.load(work);
        else throw error;
      }
    }
  }

  async report<Name extends ReportName>(
    name: Name,
    params: ReportParams<Name>,
    work: Work = {},
  ): Promise<ReportResult<Name>> {
    checkAbility(this.backend, 'reports', name);
    return this.use(work, async (context) => {
      const compute = (): Promise<ReportResult<Name>> =>
        runReport({ ...context, schema: () => this.schema(work) }, name, params);
      return name === 'places'
        ? compute()
        : (await this.current(work)).answers.get(name + JSON.stringify(params), compute);
    });
  }

  /** Like `use`, with every table and view defined that a user's SQL may name. */
  useForQueries<T>(work: Work, task: (context: ReportContext, windows: RecentAnswers) => Promise<T>): Promise<T> {
    return this.use(work, async (context) => {
      const loaded = await this.current(work);
      const prepare = async (): Promise<void> => {
        if (loaded.readyForQueries) return;
        const sessions = sessionsSql(context, { filter: { conditions: [] } });
        await this.backend.prepareForQueries({ sessions, AverageTime: averageTimeSql(context) }, work.signal);
        loaded.readyForQueries = true;
      };
      if (!loaded.readyForQueries) await this.loading.add(prepare, work.signal);
      return task(context, loaded.queryWindows);
    });
  }

  schema(work: Work): Promise<SchemaRow[]> {
    return this.useForQueries(work, (_, windows) => windows.get('schema', () => this.backend.schema(work.signal)));
  }

  close(): Promise<void> {
    return this.backend.close();
  }

  private async current(work: Work): Promise<Loaded> {
    return this.loaded ?? this.loading.add(async () => this.loaded ?? this.loadNow(work), work.signal);
  }

  private async readCatalog(work: Work): Promise<Catalog> {
    for (let attempt = 1; ; attempt++) {
      try {
        const catalog = await this.backend.load(work);
        if (hasTable(catalog, 'sites')) catalog.siteNames = await this.readSiteNames(work);
        return catalog;
      } catch (error) {
        if (!(error instanceof StaleFailure) || attempt === MAX_ATTEMPTS) throw error;
      }
    }
  }

  private async loadNow(work: Work): Promise<Loaded> {
    const catalog = await this.readCatalog(work);
    if (this.loaded?.catalog.version === catalog.version) this.loaded.catalog = catalog;
    else
      this.loaded = {
        catalog,
        answers: new RecentAnswers(200),
        queryWindows: new RecentAnswers(4),
        derived: new Set(),
      };
    return this.loaded;
  }

  private async readSiteNames({ signal }: Work): Promise<Record<string, string>> {
    const named = this.backend.run('SELECT site, name FROM sites WHERE name IS NOT NULL', signal);
    return Object.fromEntries((await allRows<Record<string, string>>(named)).map(({ site, name }) => [site, name]));
  }

  /** This waits in the queue of loads, because each load redefines `requests`. */
  private async derive(loaded: Loaded, names: Derived[], signal?: AbortSignal): Promise<void> {
    const missing = (): Derived[] => withNeeds(names).filter((name) => !loaded.derived.has(name));
    if (missing().length === 0) return;
    await this.loading.add(async () => {
      const wanted = missing();
      if (wanted.length > 0) await this.derivations.renew(wanted, loaded.catalog, signal);
      for (const name of wanted) loaded.derived.add(name);
    }, signal);
  }

  /** Telling a held-open connection means unpacking every query string, and most logs have none. */
  private async simplify(loaded: Loaded, sql: string, signal?: AbortSignal): Promise<string> {
    const { backend } = this;
    if (!backend.aggregate || !sql.includes(HELD_OPEN)) return sql;
    const examples = await loaded.answers.get(HELD_OPEN, async () => {
      const table = await backend.aggregate?.(
        'heldOpen',
        `SELECT line FROM requests WHERE ${HELD_OPEN} LIMIT 1`,
        signal,
      );
      return allRows(backend.run(`SELECT * FROM ${table} AS examples`, signal, true));
    });
    return examples.length > 0 ? sql : sql.replaceAll(HELD_OPEN, 'false');
  }

  private createContext(loaded: Loaded, signal?: AbortSignal): ReportContext {
    const { backend } = this;
    // A search runs a statement for each column at once. Node would report their listeners on one signal as a leak.
    if (signal) setMaxListeners(0, signal);
    const deriveFor = (sql: string): Promise<void> => this.derive(loaded, derivedNamedIn(sql), signal);
    const simplify = (sql: string): Promise<string> => this.simplify(loaded, sql, signal);
    async function* run(sql: string, isReadWhole?: boolean): AsyncGenerator<ResultSet> {
      await deriveFor(sql);
      yield* backend.run(await simplify(sql), signal, isReadWhole);
    }
    const statements = new Queue(STATEMENTS_AT_ONCE);
    const rows = <Row>(sql: string): Promise<Row[]> => statements.add(() => allRows<Row>(run(sql, true)), signal);
    const rowsDuring = async <Row>(period: FilterPeriod, sql: string): Promise<Row[]> => {
      await deriveFor(sql);
      const simple = await simplify(sql);
      return statements.add(() => this.derivations.rowsDuring<Row>(period, simple, signal), signal);
    };
    const columns = async (sql: string): Promise<ColumnarResult> => {
      await deriveFor(sql);
      return backend.columns ? backend.columns(await simplify(sql), signal) : toColumnar(run(sql, true));
    };
    const materialize = async (name: string, sql: string): Promise<string> => {
      await deriveFor(sql);
      return backend.materialize(name, sql, signal);
    };
    return {
      materialize,
      // A label depends on all the logs, so any new line can change it in every segment.
      aggregate: async (name, sql) =>
        backend.aggregate && derivedNamedIn(sql).length === 0
          ? backend.aggregate(name, await simplify(sql), signal)
          : materialize(name, sql),
      withAggregates: (use) => this.aggregating.add(use, signal),
      sideBySide: (task) => backend.sideBySide?.(task) ?? task(),
      labels: async (...names) => {
        // Working out a label defines `requests` anew, after which Spark would not use the aggregates that it has cached.
        await this.derive(loaded, backend.aggregate ? names : [...LABELS], signal);
        return this.derivations.labelled as Required<Labelled>;
      },
      deriveFor,
      fileOf: (name) => new URL(name, this.settings.threading.script),
      dialect: backend.dialect,
      catalog: loaded.catalog,
      gapMs: this.settings.gapMs,
      isShortOfMemory: this.isShortOfMemory,
      run,
      rows,
      rowsDuring,
      columns: (sql) => statements.add(() => columns(sql), signal),
      remembered: (sql) => loaded.answers.get(sql, () => rows(sql)),
      kept: (sql, use) =>
        this.keeping.add(async () => {
          if (loaded.kept?.sql !== sql) {
            loaded.kept = undefined;
            await deriveFor(sql);
            loaded.kept = { sql, table: await backend.keep(sql, signal) };
          }
          return use(loaded.kept.table);
        }, signal),
    };
  }
}
