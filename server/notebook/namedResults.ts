import { Failure } from '../../common/failure';
import { isLogParser } from '../../common/logParserText';
import { readable } from '../../common/notebook/results';
import type { QueryDialect, ResultSet, SchemaRow } from '../../common/protocol/analysis';
import type { Work } from '../../common/protocol/catalog';
import type { CellInPlace } from '../../common/protocol/notebook';
import { codeOnly, splitStatements } from '../../common/statements';
import { formatCount } from '../../common/units';
import type { Analysis } from '../analysis/analysis';
import { fetchResult, listColumns } from '../analysis/commandResults';
import type { Engine } from '../analysis/engine';
import { checkQuery, withQuery } from '../analysis/queries';
import { limitClause } from '../reports/context';
import { type CodeCell, parseCell } from './cell';
import { literalSql } from './literal';
import { loadLogs, scopeOfLogs } from './pathPolicy';

/** Limits for a result that has to be inlined into the statement that queries it. */
const MAX_ROWS = 100_000;
const MAX_CHARACTERS = 32 * 2 ** 20;

interface Named extends CodeCell {
  output: string;
  index: number;
}

function isRead(name: string, sql: string): boolean {
  // Log Parser has no list of tables, so there a name after a comma is an alias.
  const inList = isLogParser(sql) ? '' : String.raw`|\bfrom\b[^]*,`;
  const lead = String.raw`\b(?:from|join|table|describe|summarize|pivot|unpivot)\b${inList}`;
  return new RegExp(String.raw`(?:${lead})[\s("\`]*\b${name}\b(?!\s*\()`, 'i').test(codeOnly(sql));
}

/**
 * The results that cells name with `-o`. Nothing is remembered between runs: a query that reads one is given it as a
 * `WITH`, made from that cell's present text. So none is ever stale, and no cell has to be run first.
 */
export class NamedResults {
  private readonly named: Named[];
  private readonly made = new Map<string, Promise<string>>();

  /** With `columnsOnly`, no row is read, and the results are empty where they would take any. */
  constructor(
    private readonly engine: Engine,
    private readonly place: CellInPlace,
    private readonly work: Work,
    private readonly columnsOnly = false,
  ) {
    this.named = place.cells.slice(0, -1).flatMap((text, index) => {
      try {
        const cell = /-o/.test(text) ? parseCell(place.cells.slice(0, index + 1)) : undefined;
        return cell?.output ? { ...cell, output: cell.output, index } : [];
      } catch {
        // That cell reports its own error.
        return [];
      }
    });
  }

  /** Prepends the named results that a query reads. Offsets in the cell are `shift` further on in the returned SQL. */
  async complete(
    analysis: Analysis,
    { sql = '', logs }: CodeCell,
    index = Infinity,
  ): Promise<{ sql: string; shift: number }> {
    const statements = splitStatements(sql);
    const read = this.above(index).filter(({ output }) => isRead(output, sql));
    if (read.length === 0 || statements.length !== 1) return { sql, shift: 0 };
    const tables: string[] = [];
    for (const cell of read)
      tables.push(`${analysis.backend.dialect.name(cell.output)} AS (\n${await this.sqlOf(cell, analysis, logs)}\n)`);
    const head = `WITH ${tables.join(',\n')}\nSELECT * FROM (\n`;
    if (head.length > MAX_CHARACTERS) throw new Failure('The named results that this query reads are too large.');
    return { sql: `${head}${statements[0].sql}\n) AS cell`, shift: head.length - statements[0].offset };
  }

  /** The columns of the named results, for completion. A result that fails has none. */
  async schema(): Promise<SchemaRow[]> {
    const rows: SchemaRow[] = [];
    for (const cell of this.above(Infinity)) {
      const { columns } = await this.rowsOf(cell).catch(() => ({ columns: [] }));
      rows.push(...columns.map(({ name, type }) => ({ table: cell.output, column: name, type })));
    }
    return rows;
  }

  /** The named results above a cell. If two have the same name, the later one wins. */
  private above(index: number): Named[] {
    const all = this.named.filter((cell) => cell.index < index);
    return all.filter(
      (cell) => cell === all.findLast(({ output }) => output.toLowerCase() === cell.output.toLowerCase()),
    );
  }

  private sqlOf(cell: Named, reader: Analysis, logs: string[]): Promise<string> {
    const make = async (): Promise<string> => {
      // `checkQuery` detects the dialect itself, so a query that states its dialect is copied as rows too.
      if (cell.sql === undefined || cell.asked.values.dialect || JSON.stringify(cell.logs) !== JSON.stringify(logs))
        return literalSql(reader.backend.dialect, await this.rowsOf(cell));
      return checkQuery(reader, (await this.complete(reader, cell, cell.index)).sql, this.work);
    };
    const key = JSON.stringify([cell.index, logs]);
    const made =
      this.made.get(key) ??
      make().catch((error: unknown) => {
        throw error instanceof Failure ? new Failure(`In the cell that makes ${cell.output}: ${error.message}`) : error;
      });
    this.made.set(key, made);
    return made;
  }

  private async rowsOf(cell: Named): Promise<ResultSet> {
    const { work, columnsOnly } = this;
    const { asked } = cell;
    if (columnsOnly && cell.sql === undefined) return readable(asked.name, { columns: listColumns(asked), rows: [] });
    const set = await this.engine.with(await scopeOfLogs(cell.logs, this.place.setting), async (analysis) => {
      if (!columnsOnly) await loadLogs(analysis, cell.logs, this.place.setting, work);
      if (cell.sql === undefined) return readable(asked.name, await fetchResult(analysis, asked, MAX_ROWS + 1, work));
      const readAll = async (sql: string): Promise<ResultSet> => {
        const all: ResultSet = { columns: [], rows: [] };
        const select = `SELECT * FROM (\n${sql}\n) AS result${limitClause({ limit: columnsOnly ? 0 : MAX_ROWS + 1 })}`;
        let size = 0;
        for await (const { columns, rows } of analysis.backend.run(select, work.signal)) {
          if ((size += JSON.stringify(rows).length) > MAX_CHARACTERS) throw new Failure('Its rows are too large.');
          all.columns = columns;
          all.rows.push(...rows);
        }
        return all;
      };
      const { sql } = await this.complete(analysis, cell, cell.index);
      return withQuery(analysis, sql, work, readAll, asked.values.dialect as QueryDialect | undefined);
    });
    if (set.rows.length <= MAX_ROWS) return set;
    throw new Failure(`It has over ${formatCount(MAX_ROWS)} rows. Narrow it, or write it as SQL on the same logs.`);
  }
}
