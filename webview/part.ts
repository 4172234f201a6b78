import type { ExportFormat, ResultSet } from '../common/protocol/analysis';
import type { Condition, Filter } from '../common/protocol/filter';
import type { ChartChoice } from '../common/protocol/notebook';
import type { PanelMethod, PanelMethods } from '../common/protocol/panel';
import type { Sort } from '../common/protocol/reports';
import type { App } from './app';
import type { Child } from './dom';
import type { Clock } from '../common/clock';

/** One section of a view: what it asks, and how it draws the answer. A view is a list of these. */
export interface Part<Data = unknown> {
  id: string;
  title?: string;
  /** The share of the page's width that it takes. The default is the full width. */
  width?: 'half' | 'quarter';
  controls?(): Child;
  /** It loads again when this changes, or when the logs do. */
  request: unknown;
  /** The conditions that it adds to the panel's filter, for the links of its notices. */
  conditions?: Condition[];
  /** Its notices, or only those about strays, are left out because a part above it shows the same. */
  repeats?: 'notices' | 'strays';
  /** Whether new log lines cannot change it. It is then left alone, with any text that is selected or typed in it. */
  isFixed?: boolean;
  load(signal: AbortSignal): Promise<Data>;
  /** It is drawn again, from the same data, when this changes. */
  shown?: unknown;
  /** Takes the place of `title` once the data is there. */
  heading?(data: Data): string;
  render(data: Data): Child;
  /** Takes the place of `render` in a saved view, for a part that draws only the rows in sight. */
  renderToSave?(data: Data): Promise<Child>;
  /** Called when Escape is pressed anywhere in the view. */
  onEscape?(): void;
  /** For the section's menu: the SQL behind it, and what to export if that is not the SQL's result. */
  share?(data: Data): {
    sql?: string;
    /** The order on screen, if it is not that of the SQL. */
    sort?: Sort;
    rows?(): Promise<ResultSet>;
    formats?: ExportFormat[];
    /** For "Add to notebook": the method and parameters behind the part, if `request` is something else. */
    call?: [PanelMethod, object];
    chart?: ChartChoice;
  };
}

export type View = (app: App, clock: Clock) => Part[];

type PartOptions<Data> = Omit<Part<Data>, 'request' | 'load'>;

/** A part that shows the answer to one call. A report's SQL goes into its menu. */
export function createPart<Method extends PanelMethod>(
  app: App,
  method: Method,
  params: PanelMethods[Method]['params'],
  options: PartOptions<PanelMethods[Method]['result']>,
): Part {
  const share = (data: object): { sql?: string } => ('sql' in data ? { sql: data.sql as string } : {});
  return {
    share,
    ...options,
    request: [method, params],
    load: (signal) => app.call(method, params, signal),
  } satisfies Part<PanelMethods[Method]['result']>;
}

/** Delays a part until the rest of its view has loaded, so that on large logs it does not slow the others down. */
export function afterTheRest(app: App, part: Part): Part {
  return { ...part, load: (signal) => app.othersAnswered().then(() => part.load(signal)) };
}

/** Passes what one part has loaded on to the other parts of its view, for as long as the filter stays the same. */
export class FilterMemo<Value> {
  private last: { filter: string; value: Value } | undefined;

  set(filter: Filter, value: Value): void {
    this.last = { filter: JSON.stringify(filter), value };
  }

  get(filter: Filter): Value | undefined {
    return this.last?.filter === JSON.stringify(filter) ? this.last.value : undefined;
  }
}

/** A part that needs no data. */
export function plainPart(options: PartOptions<undefined>): Part {
  return { ...options, request: undefined, isFixed: true, load: () => Promise.resolve(undefined) };
}
