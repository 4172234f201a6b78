import type { ResultSet } from '../../common/protocol/analysis';
import type { Catalog } from '../../common/protocol/catalog';
import type { Backend } from '../backends/backend';
import { CLASSIFIERS } from '../reports/labelling';
import { LOOKUPS, LOOKUP_VIEWS, type Lookup } from '../reports/lookups';
import { LABELS, type Label, type Labelled } from '../sql/labels';
import type { EngineSettings } from './settings';

/** What takes a look at all the logs, and is therefore worked out when SQL first names it. */
export type Derived = Label | Lookup;

export function derivedNamedIn(sql: string): Derived[] {
  return [...LABELS, ...LOOKUPS].filter((name) => new RegExp(`\\b(is_)?${name}\\b`, 'i').test(sql));
}

/** Kept across loads, so that a report under way while the logs grow still has what it had. */
export class Derivations {
  labelled: Labelled = {};
  private lookups: Partial<Record<Lookup, string>> = {};

  constructor(
    private readonly backend: Backend,
    private readonly settings: EngineSettings,
  ) {}

  async renew(name: Derived, catalog: Catalog, signal?: AbortSignal): Promise<void> {
    const { backend } = this;
    const context = {
      catalog,
      dialect: backend.dialect,
      run: (sql: string): AsyncIterable<ResultSet> => backend.run(sql, signal),
      fileOf: (file: string): URL => new URL(file, this.settings.threading.script),
    };
    if (name in CLASSIFIERS) this.labelled = { ...this.labelled, [name]: await CLASSIFIERS[name as Label](context) };
    else this.lookups = { ...this.lookups, [name]: await LOOKUP_VIEWS[name as Lookup](context) };
    await backend.derive(this.labelled, this.lookups);
  }
}
