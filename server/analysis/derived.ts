import type { ResultSet } from '../../common/protocol/analysis';
import type { Catalog } from '../../common/protocol/catalog';
import type { FilterPeriod } from '../../common/protocol/filter';
import { allDone } from '../../common/queue';
import { allRows } from '../../common/resultSet';
import type { Backend } from '../backends/backend';
import { CLASSIFIERS } from '../reports/labelling';
import { LOOKUPS, LOOKUP_VIEWS, type Lookup } from '../reports/lookups';
import { LABELS, type Label, type Labelled, handshakeSql } from '../sql/labels';
import type { EngineSettings } from './settings';

/** A value that needs a pass over all the logs, and is therefore computed only when SQL first names it. */
export type Derived = Label | Lookup;

const DERIVED = [...LABELS, ...LOOKUPS];
const ANY_DERIVED = new RegExp(`\\b(is_)?(${DERIVED.join('|')})\\b`, 'g');

export function derivedNamedIn(sql: string): Derived[] {
  // `'handshake'` in quotes is a value of the field `failure`.
  const named = sql.replaceAll("THEN 'handshake'", '').toLowerCase().match(ANY_DERIVED) ?? ([] as string[]);
  return DERIVED.filter((name) => named.includes(name) || named.includes(`is_${name}`));
}

/** Finding monitors and scanners leaves handshakes out, so those are needed first. */
export const withNeeds = (names: Derived[]): Derived[] =>
  names.includes('monitor') || names.includes('scanner') ? [...new Set(['handshake' as const, ...names])] : names;

/** These are kept across loads, so that a report that is running while the logs grow can still use them. */
export class Derivations {
  labelled: Labelled = {};
  private lookups: Partial<Record<Lookup, string>> = {};

  constructor(
    private readonly backend: Backend,
    private readonly settings: EngineSettings,
  ) {}

  /** As `ReportContext.rowsDuring`. What `sql` names must have been derived. */
  rowsDuring<Row>({ from, to }: FilterPeriod, sql: string, signal?: AbortSignal): Promise<Row[]> {
    const { backend } = this;
    const named = derivedNamedIn(sql);
    // An end after the year 9999 starts with a sign, and cannot be read again.
    const isBounded = from && to && !to.startsWith('+');
    // A lookup is a view of its own, which changes with the logs.
    if (!backend.rowsDuring || !isBounded || !named.every((name) => name in CLASSIFIERS))
      return allRows(backend.run(sql, signal, true));
    // Without the labels that it does not name, the result outlasts a change in those.
    const labelled = Object.fromEntries(named.map((name) => [name, this.labelled[name as Label]]));
    return backend.rowsDuring({ from, to }, labelled, sql, signal);
  }

  async renew(names: Derived[], catalog: Catalog, signal?: AbortSignal): Promise<void> {
    const { backend } = this;
    const context = {
      catalog,
      dialect: backend.dialect,
      run: (sql: string, isReadWhole?: boolean): AsyncIterable<ResultSet> => backend.run(sql, signal, isReadWhole),
      rowsDuring: <Row>(period: FilterPeriod, sql: string): Promise<Row[]> => this.rowsDuring(period, sql, signal),
      fileOf: (file: string): URL => new URL(file, this.settings.threading.script),
      materialize: (name: string, sql: string): Promise<string> => backend.materialize(name, sql, signal),
      // Spark would forget a cached table as soon as `requests` is defined with the labels.
      aggregate: async (name: string, sql: string): Promise<string> =>
        backend.aggregate?.(name, sql, signal) ?? `(${sql})`,
    };
    const renewOne = async (name: Derived): Promise<void> => {
      if (name in CLASSIFIERS) {
        const isHandshake = handshakeSql(backend.dialect, this.labelled.handshake ?? []);
        const found = await CLASSIFIERS[name as Label]({ ...context, isHandshake });
        this.labelled = { ...this.labelled, [name]: found };
      } else {
        const view = await LOOKUP_VIEWS[name as Lookup](context);
        this.lookups = { ...this.lookups, [name]: view };
      }
    };
    if (names.includes('handshake')) await renewOne('handshake');
    await allDone(names.filter((name) => name !== 'handshake').map(renewOne));
    await backend.derive(this.labelled, this.lookups);
  }
}
