import { Failure } from '../../../../common/failure';
import type { ResultSet } from '../../../../common/protocol/analysis';
import type { Cell } from '../../../../common/protocol/reports';
import { isQuery } from '../tokens';
import { SparkFailure, type SparkWork } from '../transport';
import { type Field, JSON_OPTIONS, toColumns, parseRow } from './cells';
import type { Output } from './statements';

/**
 * Livy truncates a result at a row limit that only the server knows, and alters values as it writes them. So we have
 * Spark write the rows as JSON, and each statement returns a single row that holds many of them as text.
 */

/** The limit for one statement. Livy's messages are limited to 50 MB, and a character can take several bytes. */
const MAX_CHARS = 4_000_000;
const MAX_ROWS = 20_000;
/** Pages are made of whole blocks. */
const BLOCK_ROWS = 500;
const DEFAULT_ROW_LIMIT = 1000;
const DROP_MS = 10_000;

const NUMBERED = `SELECT monotonically_increasing_id() AS id, to_json(struct(*), ${JSON_OPTIONS}) AS json`;
const AS_TEXT = "concat_ws('\\n', sort_array(collect_list(struct(id, json))).json)";
const CHECKSUM = 'bit_xor(xxhash64(id, json))';

/** Consecutive rows of a stored result. */
interface Page {
  first: string;
  last: string;
  chars: number;
  checksum: bigint;
}

const parseRows = (text: string, fields: Field[]): Cell[][] =>
  text ? text.split('\n').map((json) => parseRow(json, fields)) : [];

export class Results {
  private lastView = 0;
  /** Results with this many rows are known to arrive without truncation. */
  private uncut = 0;

  constructor(private readonly execute: (code: string, work: SparkWork) => Promise<Output>) {}

  async *fetch(sql: string, work: SparkWork): AsyncGenerator<ResultSet> {
    if (!isQuery(sql)) return yield await this.fetchCommand(sql, work);
    const { fields, text } = await this.fetchAtOnce(sql, work);
    const columns = toColumns(fields);
    const hasEqualNames = columns.some(({ name }, index) => name !== fields[index].name);
    if (text === '' || (text !== null && !hasEqualNames)) return yield { columns, rows: parseRows(text, fields) };
    const renamed = fields.map(({ type }, index) => ({ name: `c${index}`, type }));
    for await (const page of this.fetchPages(sql, renamed, work)) yield { columns, rows: parseRows(page, renamed) };
  }

  /** Fetches a result in one statement; `text` is null if it is too large. A NULL column carries the types. */
  private async fetchAtOnce(sql: string, work: SparkWork): Promise<{ fields: Field[]; text: string | null }> {
    const fits = `count(*) <= ${MAX_ROWS} AND coalesce(sum(length(json)), 0) <= ${MAX_CHARS}`;
    const rows = `${NUMBERED}, IF(false, struct(*), NULL) AS types FROM (SELECT * FROM (\n${sql}\n) LIMIT ${MAX_ROWS + 1})`;
    const { schema, row } = await this.oneRow(
      `SELECT IF(${fits}, ${AS_TEXT}, NULL), first(types) FROM (${rows})`,
      work,
    );
    return { fields: (schema.fields[1].type as { fields: Field[] }).fields, text: row[0] };
  }

  /**
   * Runs the query again, into the cluster's cache. Spark recomputes a lost partition, perhaps in a different order, so
   * each page is checked against the checksum that it had at first.
   */
  private async *fetchPages(sql: string, fields: Field[], work: SparkWork): AsyncGenerator<string> {
    const view = `iislog_result_${++this.lastView}`;
    const rows = `${NUMBERED} FROM (\n${sql}\n) AS result(${fields.map(({ name }) => name).join(', ')})`;
    try {
      // The condition keeps Spark from sharing the cached rows with an equal query.
      await this.execute(
        `CREATE OR REPLACE TEMPORARY VIEW ${view} AS SELECT * FROM (${rows}) WHERE '${view}' <> ''`,
        work,
      );
      await this.execute(`CACHE LAZY TABLE ${view}`, work);
      const pages = await this.listPages(view, work);
      if (pages.length === 0) yield '';
      for (const { first, last, chars, checksum } of pages) {
        let text = '';
        // This repeats only if the rows of a single block are very long.
        for (let at = 1; at < chars; at += MAX_CHARS) {
          const piece = `substr(${AS_TEXT}, ${at}, ${MAX_CHARS}), CAST(${CHECKSUM} AS STRING)`;
          const { row } = await this.oneRow(`SELECT ${piece} FROM ${view} WHERE id BETWEEN ${first} AND ${last}`, work);
          if (row[1] !== String(checksum))
            throw new Failure('The cluster lost a part of the result while it was fetched. Please try again.');
          text += row[0];
        }
        yield text;
      }
    } finally {
      await this.execute(`DROP VIEW IF EXISTS ${view}`, { signal: AbortSignal.timeout(DROP_MS) }).catch(
        () => undefined,
      );
    }
  }

  private async listPages(view: string, work: SparkWork): Promise<Page[]> {
    const figures = `concat_ws(' ', min(id), max(id), sum(length(json) + 1), ${CHECKSUM})`;
    const blocks = `SELECT min(id) AS id, ${figures} AS json FROM ${view} GROUP BY id div ${BLOCK_ROWS}`;
    const { row } = await this.oneRow(`SELECT ${AS_TEXT} FROM (${blocks})`, work);
    const pages: Page[] = [];
    for (const line of row[0]?.match(/.+/g) ?? []) {
      const [first, last, chars, checksum] = line.split(' ');
      if ((pages.at(-1)?.chars ?? Infinity) + Number(chars) > MAX_CHARS)
        pages.push({ first, last, chars: 0, checksum: 0n });
      const page = pages[pages.length - 1];
      Object.assign(page, { last, chars: page.chars + Number(chars), checksum: page.checksum ^ BigInt(checksum) });
    }
    return pages;
  }

  /** Runs a statement that wraps the user's query from its second line on, and corrects line numbers in errors. */
  private async oneRow(code: string, work: SparkWork): Promise<{ schema: Output['schema']; row: (string | null)[] }> {
    const { schema, data } = await this.execute(code, work).catch((error: unknown) => {
      if (!(error instanceof SparkFailure)) throw error;
      throw new SparkFailure(error.message.replace(/(?<=\bline )\d+(?=,? pos)/, (line) => String(Number(line) - 1)));
    });
    if (data.length !== 1)
      throw new Failure('The service ran the query, but did not return the rows in the format that Livy uses.');
    return { schema, row: data[0] as (string | null)[] };
  }

  /** A command cannot be wrapped in a query. Its values are text, so the only risk is truncation. */
  private async fetchCommand(sql: string, work: SparkWork): Promise<ResultSet> {
    const { schema, data } = await this.execute(sql, work);
    if (data.length > 0 && data.length >= this.uncut) {
      const wanted = Math.max(data.length + 1, DEFAULT_ROW_LIMIT);
      this.uncut = (await this.execute(`SELECT id FROM range(0, ${wanted}, 1, 1)`, work)).data.length;
      if (data.length >= this.uncut)
        throw new Failure(
          `Livy cuts the answer to ${/^\S+/.exec(sql)?.[0]} at ${this.uncut} rows, and more are needed.`,
        );
    }
    return { columns: toColumns(schema.fields), rows: data as Cell[][] };
  }
}
