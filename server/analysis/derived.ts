import type { ResultSet } from '../../common/protocol/analysis';
import type { Catalog } from '../../common/protocol/catalog';
import type { Backend } from '../backends/backend';
import { CLASSIFIERS } from '../reports/labelling';
import { LOOKUPS, LOOKUP_VIEWS, type Lookup } from '../reports/lookups';
import { LABELS, type Label, type Labelled } from '../sql/labels';
import type { EngineSettings } from './settings';

/** A value that needs a pass over all the logs, and is therefore computed only when SQL first names it. */
export type Derived = Label | Lookup;

export function derivedNamedIn(sql: string): Derived[] {
  // `'handshake'` in quotes is a value of the field `failure`.
  const names = sql.replaceAll("THEN 'handshake'", '');
  return [...LABELS, ...LOOKUPS].filter((name) => new RegExp(`\\b(is_)?${name}\\b`, 'i').test(names));
}

/** These are kept across loads, so that a report that is running while the logs grow can still use them. */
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
