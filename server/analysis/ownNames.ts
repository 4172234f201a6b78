import type { Work } from '../../common/protocol/catalog';
import { codeOnly } from '../../common/statements';
import { QueryFailure } from '../backends/backend';
import { type ReportContext, loggedColumns } from '../reports/context';
import { LABELS, labelColumn } from '../sql/labels';
import type { Analysis } from './analysis';

/**
 * SQL prefers a table's column to an alias, so a new column of `requests` would break or change every query that uses
 * its name for something else. Such a query runs on a `requests` without that column, if it does not need it.
 */

/** The columns that `requests` has gained since the first release. */
const ADDED_COLUMNS = LABELS;

const word = (name: string): string => String.raw`(?:"${name}"|\x60${name}\x60|(?<!["\x60])\b${name}\b)`;
const BEFORE_A_VALUE = String.raw`\b(?:select|distinct|where|having|on|by|and|or|not|case|when|then|else)\b|[.,(=<>]`;

/** `sql` at the same length, in which comments are blank, and strings and other quoted names show only as quotes. */
function outline(sql: string, names: string[]): string {
  return codeOnly(sql)
    .replace(/ +/g, (blank, at: number) =>
      /^\s*e?'/i.test(sql.slice(at, at + blank.length)) ? "'".padEnd(blank.length) : blank,
    )
    .replace(/"[^"]*"|`[^`]*`/g, (name) =>
      names.includes(name.slice(1, -1).toLowerCase()) ? name : "'".padEnd(name.length),
    );
}

/** As `… AS bot`, `… bot`, `bot: …` or `t(a, bot)`. A false alarm only costs one more check. */
function mayDefine(code: string, name: string): boolean {
  const alias = String.raw`(?=${word(name)})(?<!(?:${BEFORE_A_VALUE})\s*)|${word(name)}\s*:(?!:)`;
  const inList = String.raw`\((?:[\w\s",\x60]*,)?\s*${word(name)}\s*[,)]`;
  return new RegExp(`${alias}|${inList}`, 'i').test(code);
}

/**
 * DuckDB accepts text as a condition until it runs, but not beside `false`. So this makes the check fail for
 * `SELECT c_ip AS scanner … WHERE scanner`, where the column is meant.
 */
function withStrictConditions(code: string, sql: string, names: string[]): string {
  const name = word(`(?:${names.join('|')})`);
  const before = String.raw`(?<=\b(?:where|having|on|and|or|not|when)\b[\s(]*)`;
  const after = String.raw`(?=[\s)]*(?:$|,|(?:and|or|then|as|from|group|order|having|qualify|limit|union|except|intersect)\b)|\s*\))`;
  const isCompared = String.raw`(?=\s*(?:=|<>|!=|is(?:\s+not)?)\s*(?:true|false)\b)`;
  const uses = [
    ...code.matchAll(new RegExp(`(?=${name})${before}${name}${after}|(?<![.\\w"])${name}${isCompared}`, 'gi')),
  ];
  return uses.reduceRight(
    (text, { 0: use, index }) => `${text.slice(0, index)} coalesce(${use}, false) ${text.slice(index + use.length)}`,
    sql,
  );
}

/** The statement with the added columns hidden whose names it defines itself. Undefined if it is to run as it is. */
export async function preferOwnNames(
  analysis: Analysis,
  context: ReportContext,
  sql: string,
  work: Work,
): Promise<{ sql: string; notices: string[] } | undefined> {
  if (!/\brequests\b/i.test(sql)) return undefined;
  const added = ADDED_COLUMNS.map((label) => labelColumn(label, loggedColumns(context)));
  const code = outline(sql, added);
  const names = added.filter((name) => mayDefine(code, name));
  if (names.length === 0) return undefined;

  const columns: string[] = [];
  for await (const set of context.run('SELECT * FROM requests LIMIT 0'))
    columns.push(...set.columns.flatMap(({ name }) => (names.includes(name) ? [] : context.dialect.name(name))));
  const head = `WITH requests AS (SELECT ${columns.join(', ')} FROM requests)\n`;
  const hiding = (text: string): string =>
    head + (/^select\b/i.test(text) ? text : `SELECT * FROM (\n${text}\n) AS result`);
  const isValid = (text: string): Promise<boolean> =>
    analysis.backend.vet(text, work.signal).then(
      () => true,
      (error: unknown) => (error instanceof QueryFailure ? false : Promise.reject(error as Error)),
    );
  for (const text of new Set([withStrictConditions(code, sql, names), sql])) {
    if (!(await isValid(hiding(text)))) return undefined;
  }

  const reused = names.filter((name) => (code.match(new RegExp(word(name), 'gi')) ?? []).length > 1);
  const ambiguous = reused.length > 0 && (await isValid(sql)) ? reused : [];
  const notices = ambiguous.map(
    (name) => `In this query, ${name} means your own ${name}. To use the column of requests, give yours another name.`,
  );
  return { sql: hiding(sql), notices };
}
