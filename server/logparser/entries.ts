import { bare } from './values';

/** The rows that one SELECT reads, with the row numbers that must be computed before its WHERE. */
export class Entries {
  private readonly added = new Map<string, string>();

  constructor(private readonly conditions: string[]) {}

  rowNumber(): string {
    return this.column('row_number() OVER (ORDER BY file, line)');
  }

  sequenceSql(sql: string): string {
    const first = this.column(`min(${this.rowNumber()}) OVER (PARTITION BY ${bare(sql)})`);
    return this.column(`dense_rank() OVER (ORDER BY ${first})`);
  }

  /** Returns the FROM and WHERE clauses. */
  clauses(tests: string[]): string[] {
    const where = (all: string[]): string[] =>
      all.length > 0 ? [`WHERE ${all.length === 1 ? bare(all[0]) : all.join('\n  AND ')}`] : [];
    if (this.added.size === 0) return ['FROM requests', ...where([...this.conditions, ...tests])];
    let from = ['requests', ...where(this.conditions)].join(' ');
    for (const [sql, name] of this.added) from = `(SELECT *, ${sql} AS ${name} FROM ${from}) AS requests`;
    return [`FROM ${from}`, ...where(tests)];
  }

  private column(sql: string): string {
    // No column of a log starts with an underscore.
    const name = this.added.get(sql) ?? `_number${this.added.size + 1}`;
    this.added.set(sql, name);
    return name;
  }
}
