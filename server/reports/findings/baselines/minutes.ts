import { sum } from '../../../../common/statistics';
import { MINUTE_MS } from '../../../../common/time';
import { quickSum, total } from '../../aggregates';
import type { ReportContext } from '../../context';
import { type Span, floorTo } from '../spans';
import { type Key, type Site, readTimeSeries } from '../timeSeries';

/** `served` are the requests that reached the application. */
type Count = 'entries' | 'requests' | 'served';
const COUNTS: Count[] = ['entries', 'requests', 'served'];

/** The minutes in which a site logged something, in time order. They are columns, since a year has half a million. */
export class Minutes {
  static readonly NONE = new Minutes(Array.from({ length: 1 + COUNTS.length }, () => new Float64Array(0)));

  /** The time of each minute's first line. */
  readonly firstMs: Float64Array;
  readonly entries: Float64Array;
  readonly requests: Float64Array;
  readonly served: Float64Array;
  readonly length: number;
  private readonly runningTotals: Partial<Record<Count, Float64Array>> = {};

  constructor(private readonly columns: Float64Array[]) {
    [this.firstMs, this.entries, this.requests, this.served] = columns;
    this.length = this.firstMs.length;
  }

  from(index: number): number {
    return floorTo(this.firstMs[index], MINUTE_MS);
  }

  to(index: number): number {
    return this.from(index) + MINUTE_MS;
  }

  /** From the first minute to the last. Without minutes, it overlaps nothing. */
  get span(): Span {
    return this.length > 0 ? { from: this.from(0), to: this.to(this.length - 1) } : { from: Infinity, to: -Infinity };
  }

  /** The time without lines before a minute. */
  pauseBefore(index: number): number {
    return index > 0 && index < this.length ? this.from(index) - this.to(index - 1) : Infinity;
  }

  /** The index of the first minute that ends after `moment`. */
  indexAt(moment: number): number {
    const start = floorTo(moment, MINUTE_MS);
    let low = 0;
    let high = this.length;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.firstMs[middle] < start) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** The minutes that overlap a span. */
  during(span: Span): Minutes {
    const [first, end] = this.findRange(span);
    return new Minutes(this.columns.map((column) => column.subarray(first, end)));
  }

  /** The sum over the minutes that overlap a span, or over all. */
  sum(count: Count, span?: Span): number {
    return span ? this.sumBetween(count, ...this.findRange(span)) : this.sumBetween(count, 0, this.length);
  }

  /** The same by index, without `end`. */
  sumBetween(count: Count, first: number, end: number): number {
    const running = (this.runningTotals[count] ??= accumulate(this[count]));
    return running[end] - running[first];
  }

  where(isKept: (index: number) => boolean): Minutes {
    let first = 0;
    while (first < this.length && isKept(first)) first++;
    if (first === this.length) return this;
    const columns = this.columns.map((column) => column.slice());
    let length = first;
    for (let index = first + 1; index < this.length; index++) {
      if (!isKept(index)) continue;
      for (const column of columns) column[length] = column[index];
      length++;
    }
    return new Minutes(columns.map((column) => column.subarray(0, length)));
  }

  private findRange({ from, to }: Span): [first: number, end: number] {
    const first = this.indexAt(from);
    return [first, Math.max(first, this.indexAt(to + MINUTE_MS - 1))];
  }
}

function accumulate(counts: Float64Array): Float64Array {
  const running = new Float64Array(counts.length + 1);
  for (let at = 0; at < counts.length; at++) running[at + 1] = running[at] + counts[at];
  return running;
}

/** The minutes of very many sites are read in parts of about this size, to limit memory. */
const ROWS_AT_ONCE = 250_000;

interface SitesAndMinutes {
  /** The sites that served requests. */
  sites: Site[];
  /** SQL for the site that a logged one is counted under. */
  siteSql: (column: string) => string;
  bySite: Map<Site, Minutes>;
}

/** Reads the aggregate `minutes`. With only one site, all minutes are under null, as are those of HTTPERR that name none. */
export async function readMinutes(context: ReportContext, table: string): Promise<SitesAndMinutes> {
  const { text } = context.dialect;
  const from = `FROM ${table} AS minutes WHERE minute_ms IS NOT NULL`;
  const logged = await context.rows<{ site: Site; other_spelling: Site; served: number; size: number }>(
    `SELECT min(logged_site) AS site, max(logged_site) AS other_spelling, ${total('served')} AS served, count(*) AS size
${from} GROUP BY lower(logged_site) ORDER BY 1 NULLS LAST`,
  );
  const sites = logged.filter(({ served }) => served > 0).map(({ site }) => site);
  // Letter case does not matter in a site's name.
  const respellings = logged.flatMap(({ site, other_spelling }) =>
    site !== null && site !== other_spelling ? `WHEN lower(${text(site)}) THEN ${text(site)}` : [],
  );
  const siteSql = (column: string): string => {
    if (sites.length <= 1) return 'CAST(NULL AS STRING)';
    return respellings.length > 0 ? `CASE lower(${column}) ${respellings.join(' ')} ELSE ${column} END` : column;
  };
  const [keys, names]: [Key[], Site[]] = sites.length > 1 ? [['site'], logged.map(({ site }) => site)] : [[], [null]];
  const parts = keys.length > 0 ? Math.ceil(sum(logged, ({ size }) => size) / ROWS_AT_ONCE) : 1;
  const read = new Map<Site, Minutes>();
  for (let part = 0; part < parts; part++) {
    const sql = `SELECT ${siteSql('logged_site')} AS site, min(first_ms) AS first_ms, ${COUNTS.map((count) => `${quickSum(count)} AS ${count}`).join(', ')}
${from}${parts > 1 ? ` AND abs(hash(lower(logged_site)) % ${parts}) = ${part}` : ''} GROUP BY ${keys.length > 0 ? '1, ' : ''}minute_ms`;
    for (const own of await readTimeSeries(context, sql, keys, ['first_ms', ...COUNTS]))
      read.set(own.site, new Minutes([own.first_ms, ...COUNTS.map((count) => own[count])]));
  }
  const bySite = names.flatMap((site): [Site, Minutes][] =>
    read.has(site) ? [[site, read.get(site) as Minutes]] : [],
  );
  return { sites, siteSql, bySite: new Map(bySite) };
}
