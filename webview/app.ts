import { Clock, UTC } from '../common/clock';
import { type Coverage, DEFAULT_GAP_MINUTES, type SourceCoverage } from '../common/protocol/analysis';
import type { Progress } from '../common/protocol/catalog';
import { DEFAULT_EDITOR_SETTINGS } from '../common/protocol/editor';
import { type Condition, type Filter, narrowed } from '../common/protocol/filter';
import type {
  HostActions,
  PanelMethod,
  PanelMethods,
  PanelRequest,
  PanelSettings,
  ReportRequest,
} from '../common/protocol/panel';
import type { Page, Sort } from '../common/protocol/reports';
import type { TableName } from '../common/protocol/tables';
import { nameSite } from '../common/siteNames';
import { Cancelled, callHost, vscode } from './host';
import { type Move, firstPages, applyMove, commandMove, same } from './moves';
import type { DrillDown } from './ownFilter';
import { createRelativePeriod, isRelative, moveAllAlong, moveAlong } from './relativePeriod';
import { type Options, type PanelState, type HistoryEntry, freshState, restoreState } from './state';
import type { TableHost } from './widgets/table';

const HISTORY_STEPS = 50;
const LIVE_EVERY_MS = 2000;

export function sumCoverage(sources: SourceCoverage[]): Record<'files' | 'entries' | 'malformed', number> {
  const sum = (key: 'files' | 'entries' | 'malformed'): number => sources.reduce((total, one) => total + one[key], 0);
  return { files: sum('files'), entries: sum('entries'), malformed: sum('malformed') };
}

/** The panel's state, and every way to change it. Each change ends in `onChange`, which draws what differs. */
export class App implements TableHost {
  state: PanelState = restoreState(vscode.getState());
  settings: PanelSettings = { gapMinutes: DEFAULT_GAP_MINUTES, slowMs: DEFAULT_EDITOR_SETTINGS.slowMs };
  coverage: Coverage | undefined;
  loading: { progress?: Progress; again?: boolean; cancel(): void } | undefined;
  loadError: string | undefined;
  /** Counts the loads that the user asked for. */
  loads = 0;
  /** The calls that sections are waiting for. */
  private readonly pendingCalls = new Set<Promise<unknown>>();
  private liveTimer: number | undefined;
  private reported: unknown;
  /** The moment that a relative period counts back from. It advances with each load. */
  private now = Date.now();
  /** Making a clock is slow. */
  private lastClock: { zone: string | undefined; clock: Clock; error?: string } | undefined;

  constructor(readonly onChange: () => void) {}

  get here(): HistoryEntry {
    return this.state.here;
  }

  get filter(): Filter {
    const { filter, view } = this.here;
    const hasCities = this.coverage?.sources.some(
      ({ source, logged }) => source === 'telemetry' && logged.includes('city'),
    );
    if (view !== 'locations' || filter.source || !hasCities) return filter;
    // Until the user picks a source, Locations uses telemetry for its cities. Telemetry names sites differently.
    return { ...filter, source: 'telemetry', conditions: filter.conditions.filter(({ field }) => field !== 'site') };
  }

  /** The filter without any drill-down. */
  get ownFilter(): Filter {
    return this.here.ownFilter ?? this.here.filter;
  }

  /** The filter with the present start of a relative period. */
  get presentFilter(): Filter {
    return moveAlong(this.filter, this.here.relative, this.now);
  }

  /** The length of the filter's period, if that is relative. */
  get relativeMs(): number | undefined {
    const { relative } = this.here;
    return isRelative(this.filter, relative) ? relative.lengthMs : undefined;
  }

  /** Changes whenever the same call may get another answer. */
  get version(): string {
    return `${this.coverage?.version} ${this.relativeMs ? this.presentFilter.from : ''}`;
  }

  /** The Local time box wins over the setting. A setting that names no zone leaves the times in UTC. */
  get clock(): Clock {
    const zone = this.state.localTime ? 'local' : this.settings.timeZone;
    if (this.lastClock && this.lastClock.zone === zone) return this.lastClock.clock;
    try {
      this.lastClock = { zone, clock: new Clock(zone) };
    } catch (error) {
      this.lastClock = { zone, clock: UTC, error: (error as Error).message };
    }
    return this.lastClock.clock;
  }

  /** Why `clock` does not follow the setting. */
  get zoneError(): string | undefined {
    return this.lastClock?.error;
  }

  /** The parameters of the findings, on screen and in a saved report. */
  get reportRequest(): ReportRequest {
    return { filter: this.filter, timeZone: this.clock.zone, untilNow: this.relativeMs !== undefined };
  }

  get pages(): HistoryEntry['pages'] {
    return this.here.pages;
  }

  get options(): Options {
    return this.here.options;
  }

  /** The sources that the filter chooses. */
  get sources(): SourceCoverage[] {
    const all = this.coverage?.sources ?? [];
    return this.filter.source === 'all'
      ? all
      : all.filter(({ source }) => source === (this.filter.source ?? all[0].source));
  }

  hasTable(table: TableName): boolean {
    return this.coverage?.tables.includes(table) ?? false;
  }

  /** Whether there are event logs or failed request traces. */
  get hasEvents(): boolean {
    return this.hasTable('server_events') || this.hasTable('request_traces');
  }

  get hasOnlyEvents(): boolean {
    return this.hasEvents && this.coverage?.sources.length === 0;
  }

  /** Returns a field's value as it is shown, which for a site is its name. */
  nameValue(field: string, value: string): string {
    return field === 'site' ? nameSite(this.coverage?.siteNames, value) : value;
  }

  isLogged(column: string): boolean {
    return this.sources.some((source) => source.logged.includes(column));
  }

  call<Method extends PanelMethod>(
    method: Method,
    params: PanelMethods[Method]['params'],
    signal?: AbortSignal,
  ): Promise<PanelMethods[Method]['result']> {
    const answer = callHost(this.state.target, method, moveAllAlong(params, this.here.relative, this.now), { signal });
    const settled: Promise<unknown> = answer.catch(() => undefined).finally(() => this.pendingCalls.delete(settled));
    if (signal) this.pendingCalls.add(settled);
    return answer;
  }

  /** Waits for the calls that the other sections make in the same redraw. */
  async othersAnswered(): Promise<void> {
    await Promise.resolve();
    await Promise.all(this.pendingCalls);
  }

  act<Action extends keyof HostActions>(action: Action, params: HostActions[Action]['params']): void {
    this.call(action, params as never).catch((error: Error) => error instanceof Cancelled || this.fail(error.message));
  }

  /** Shows why an action failed. */
  fail(message: string): void {
    vscode.postMessage({ type: 'failure', message });
  }

  /** Navigates, and adds the current position to the history. */
  go(move: Move): void {
    const from = this.here;
    const here = applyMove(from, move);
    if (same(here, from)) return;
    this.set({ here, back: [...this.state.back, from].slice(-HISTORY_STEPS), forward: [] });
  }

  /** Returns the move to a relative period, such as the last 30 minutes. */
  moveToLast(filter: Filter, lengthMs: number): Move {
    this.now = Date.now();
    const relative = createRelativePeriod(lengthMs, this.now);
    return { filter: { ...filter, from: relative.from, to: undefined }, relative };
  }

  /** Goes to the requests behind a row. */
  showRequests(
    conditions: Condition[],
    period?: Pick<Filter, 'from' | 'to'>,
    sort?: Sort,
    drillDown: DrillDown = 'all',
  ): void {
    const filter = narrowed(this.filter, conditions, period);
    this.go({ view: 'requests', filter, drillDown, pages: { requests: { sort } } });
  }

  narrow(...conditions: Condition[]): void {
    this.go({ filter: narrowed(this.filter, conditions) });
  }

  /** Changes options in place; tables return to their first page. */
  adjust(options: Partial<Options>): void {
    this.choose(options, firstPages(this.pages));
  }

  turnPage(table: string, page: Page): void {
    this.choose({}, { [table]: page });
  }

  step(direction: 'back' | 'forward'): void {
    const opposite = direction === 'back' ? 'forward' : 'back';
    const here = this.state[direction].at(-1);
    if (here)
      this.set({
        here,
        [direction]: this.state[direction].slice(0, -1),
        [opposite]: [...this.state[opposite], this.here],
      });
  }

  set(changes: Partial<PanelState>): void {
    this.state = { ...this.state, ...changes };
    vscode.setState(this.state);
    this.reportFilter();
    this.onChange();
  }

  /** Stores something that is already on the screen, such as the scroll position, without redrawing. */
  remember(changes: Partial<HistoryEntry>): void {
    this.state = { ...this.state, here: { ...this.here, ...changes } };
    vscode.setState(this.state);
  }

  /** Changes options in place; tables stay where they are. */
  choose(options: Partial<Options>, pages?: HistoryEntry['pages']): void {
    this.set({ here: { ...this.here, options: { ...this.options, ...options }, pages: { ...this.pages, ...pages } } });
  }

  /** Shows what a command of the extension asked for. */
  show(request: PanelRequest): void {
    const { target, view } = request;
    if (!same(target, this.state.target) || !vscode.getState()) {
      const fresh = freshState(target);
      this.loading?.cancel();
      this.loading = this.coverage = undefined;
      this.state = { ...fresh, here: { ...fresh.here, view }, localTime: this.state.localTime };
    }
    this.go(commandMove(this.here, request));
    this.set({});
  }

  /** Looks for new and changed logs, and while Live is on, keeps doing so. */
  async load(quiet = false): Promise<void> {
    // Starting over would throw away what a long load has read.
    if (this.loading) {
      this.loading.again ||= !quiet;
      return;
    }
    window.clearTimeout(this.liveTimer);
    const controller = new AbortController();
    const loading: App['loading'] = { cancel: () => controller.abort() };
    const started = Date.now();
    this.loading = loading;
    if (!quiet) {
      this.loads++;
      this.loadError = undefined;
      loading.progress = { message: 'Looking for logs' };
      this.onChange();
    }
    const onProgress = (progress: Progress): void => {
      loading.progress = progress;
      this.onChange();
    };
    const outcome = await callHost(
      this.state.target,
      'load',
      {},
      { signal: controller.signal, quiet, onProgress },
    ).catch((error: Error) => error);
    if (this.loading !== loading) return;
    this.loading = undefined;
    this.loadError = outcome instanceof Error ? outcome.message : undefined;
    if (!(outcome instanceof Error)) this.adopt(outcome);
    if (loading.again && !(outcome instanceof Error)) return this.load();
    // A slow load, such as one over a network, is repeated less often.
    const pause = Math.max(LIVE_EVERY_MS, Math.min(60_000, (Date.now() - started) * 4));
    this.liveTimer = window.setTimeout(() => this.state.live && void this.load(true), pause);
    this.onChange();
  }

  /** Tells the extension the user's own filter, which commands such as Export Errors also keep. */
  reportFilter(): void {
    const { relative } = this.here;
    const chosen: ReportRequest = {
      filter: moveAlong(this.ownFilter, relative, this.now),
      timeZone: this.clock.zone,
      untilNow: isRelative(this.ownFilter, relative),
    };
    if (same(chosen, this.reported)) return;
    this.reported = chosen;
    vscode.postMessage({ type: 'filter', ...chosen });
  }

  private adopt(coverage: Coverage): void {
    this.coverage = coverage;
    this.now = Date.now();
    this.reportFilter();
    const { source } = this.filter;
    if (source && source !== 'all' && !coverage.sources.some((present) => present.source === source)) {
      this.set({ here: { ...this.here, filter: { ...this.filter, source: undefined } } });
    }
  }
}
