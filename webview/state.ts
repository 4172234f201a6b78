import type { Bucket, CitedRecord, Grouping } from '../common/protocol/declarations';
import type { Filter, SessionKey } from '../common/protocol/filter';
import type { PanelRequest, Target, ViewName } from '../common/protocol/panel';
import type { EntryKey, Page, Period, RowOf } from '../common/protocol/reports';
import type { RelativePeriod } from './relativePeriod';

/** The two periods of Compare. */
export interface Periods {
  before: Period;
  after: Period;
  /** Whether `after` runs to the end of the logs, and so grows with them. */
  isOpenEnded?: boolean;
}

/** The choices made inside views. */
export interface Options {
  by: Grouping;
  rank: 'mean' | 'p95' | 'total';
  top: number;
  /** If it is unset, the minimum is raised automatically when one-off requests would fill the list. */
  minCount?: number;
  /** Whether Slowest ranks the resources that were never found. */
  notFound: 'show' | 'hide';
  bucket: Exclude<Bucket, 'minute-of-hour'>;
  logScale: boolean;
  sessionKey?: SessionKey;
  search: string;
  /** The open session, as it was in this `version` of the logs. */
  session?: RowOf<'sessions'> & { key: SessionKey; version?: string };
  sessionAt?: PanelRequest['sessionAt'];
  /** The request whose details are open. */
  entry?: EntryKey;
  entryAt?: PanelRequest['entryAt'];
  detailsTab: 'fields' | 'why' | 'record' | 'operation' | 'session' | 'neighbours';
  /** The event or trace that is open in the Events view. With `showsGroup`, the events like it are listed instead. */
  record?: CitedRecord & { group?: string; showsGroup?: boolean };
  placesBy: 'country' | 'city';
  /** The query parameter or cookie that the Traffic view ranks, as a filter field. */
  pairField?: string;
  periods?: Periods;
  /** Whether Compare applies the filter's conditions on time taken. */
  comparesWithinDurations?: boolean;
  sql?: string;
  /** Counts runs, so that the same query can be run again. */
  run: number;
  drawAs: 'table' | 'line' | 'bar';
  /** The columns of the result that a chart was chosen for. A result with other columns is shown as a table. */
  chartColumns?: string[];
  /** The ids of the sections that start folded and that the user has opened. */
  unfolded: string[];
}

/** One step in the history. */
export interface HistoryEntry {
  view: ViewName;
  filter: Filter;
  /** During a drill-down, the filter that the user set themselves. A command returns to it. */
  ownFilter?: Filter;
  /** The relative period that was chosen last. It applies for as long as a filter keeps its start. */
  relative?: RelativePeriod;
  options: Options;
  /** Sort and offset, by table. */
  pages: Record<string, Page>;
  scroll: number;
}

/** What VS Code keeps for the panel across a reload. */
export interface PanelState {
  format: 1;
  target: Target;
  here: HistoryEntry;
  back: HistoryEntry[];
  forward: HistoryEntry[];
  localTime: boolean;
  live: boolean;
}

const DEFAULT_OPTIONS: Options = {
  by: 'path',
  rank: 'mean',
  top: 25,
  notFound: 'hide',
  bucket: 'auto',
  logScale: true,
  search: '',
  detailsTab: 'fields',
  placesBy: 'city',
  run: 0,
  drawAs: 'table',
  unfolded: [],
};

export function freshState(target: Target): PanelState {
  const here: HistoryEntry = {
    view: 'overview',
    filter: { conditions: [] },
    options: DEFAULT_OPTIONS,
    pages: {},
    scroll: 0,
  };
  return { format: 1, target, here, back: [], forward: [], localTime: false, live: false };
}

/** Options that a stored state lacks take their defaults. */
export function restoreState(stored: unknown): PanelState {
  const state = stored as PanelState | undefined;
  if (state?.format !== 1) return freshState({ kind: 'workspace' });
  const complete = (entry: HistoryEntry): HistoryEntry => ({
    ...entry,
    options: { ...DEFAULT_OPTIONS, ...entry.options },
  });
  return { ...state, here: complete(state.here), back: state.back.map(complete), forward: state.forward.map(complete) };
}
