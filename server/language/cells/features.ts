import {
  type CompletionItem,
  type Diagnostic,
  DiagnosticSeverity,
  type Hover,
  type Position,
} from 'vscode-languageserver/node';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { Failure } from '../../../common/failure';
import { isLogParser } from '../../../common/logParserText';
import { logsInForce, splitCell } from '../../../common/notebook/magics';
import type { SchemaRow } from '../../../common/protocol/analysis';
import { CELL_REQUEST, type CellInPlace } from '../../../common/protocol/notebook';
import { describeCommand } from '../../../common/protocol/questions';
import { splitStatements } from '../../../common/statements';
import { CellFailure, blanked, findCommand, findOption, listOptions, parseCell } from '../../notebook/cell';
import { NamedResults } from '../../notebook/namedResults';
import { scopeOfLogs } from '../../notebook/pathPolicy';
import type { ServerContext } from '../serverContext';
import { completeSql } from '../sql/completion';
import { checkQueries } from '../sql/diagnostics';
import { hoverSql } from '../sql/hover';
import { loggedIn } from '../sql/logged';
import { completeLogParser, hoverLogParser } from '../sql/logParser';
import { completeMagic } from './completion';

/** Asks the editor for the cells above this one. The cell's own text comes from the server's copy. */
async function locateCell({ connection }: ServerContext, document: TextDocument): Promise<CellInPlace> {
  const place = await connection.sendRequest<CellInPlace | null>(CELL_REQUEST, { uri: document.uri });
  if (!place) throw new Failure('The cell does not belong to an open notebook.');
  return { ...place, cells: place.cells.with(-1, document.getText()) };
}

async function schemaFor(context: ServerContext, document: TextDocument): Promise<SchemaRow[]> {
  try {
    const [engine, place] = await Promise.all([context.engine(), locateCell(context, document)]);
    const scope = await engine.checkFreeToAsk(await scopeOfLogs(logsInForce(place.cells), place.setting));
    const tables = await engine.call('schema', scope, {}, {});
    const named = await new NamedResults(engine, place, {}, true).schema();
    return [...named, ...tables.filter(({ table }) => !named.some((row) => row.table === table))];
  } catch (error) {
    context.connection.console.warn((error as Error).message);
    return [];
  }
}

/** The columns of `requests` that the cell's logs fill. */
async function loggedFor(context: ServerContext, document: TextDocument): Promise<string[]> {
  try {
    const [engine, { cells, setting }] = await Promise.all([context.engine(), locateCell(context, document)]);
    return await engine.with(await engine.checkFreeToAsk(await scopeOfLogs(logsInForce(cells), setting)), loggedIn);
  } catch (error) {
    context.connection.console.warn((error as Error).message);
    return [];
  }
}

/** The cell without its magics, and its statement if that is Log Parser's. */
function extractQuery(text: string): { sql: string; logParser?: string } {
  const sql = blanked(text, splitCell(text).body);
  return { sql, logParser: splitStatements(sql).find((statement) => isLogParser(statement.sql))?.sql };
}

export async function completeCell(
  context: ServerContext,
  document: TextDocument,
  position: Position,
  trigger?: string,
): Promise<CompletionItem[]> {
  const offset = document.offsetAt(position);
  const inMagic = completeMagic(document, offset);
  // In SQL, `%` and `-` are operators.
  if (inMagic || (trigger !== undefined && trigger !== '.')) return inMagic ?? [];
  const { sql, logParser } = extractQuery(document.getText());
  if (logParser) return completeLogParser(document, offset, logParser, await loggedFor(context, document));
  return completeSql(await schemaFor(context, document), sql, offset);
}

export async function hoverCell(
  context: ServerContext,
  document: TextDocument,
  position: Position,
): Promise<Hover | null> {
  const [text, offset] = [document.getText(), document.offsetAt(position)];
  const { command, body } = splitCell(text);
  const { sql, logParser } = extractQuery(text);
  if (offset >= body && logParser) return hoverLogParser(sql, offset, logParser, await loggedFor(context, document));
  if (offset >= body && sql.trim() !== '') return hoverSql(await schemaFor(context, document), sql, offset);
  const word = command && [command.name, ...command.words].find(({ start, end }) => start <= offset && offset <= end);
  if (!word) return null;
  const declared = word === command.name ? findCommand(word.text) : undefined;
  const value = declared
    ? describeCommand(declared)
    : findOption(listOptions(command.name.text), word.text)?.description;
  return value ? { contents: { kind: 'plaintext', value } } : null;
}

/** Without `mayRead`, only the magics are checked, which needs no access to any log or cluster. */
export async function checkCell(
  context: ServerContext,
  document: TextDocument,
  mayRead: boolean,
  signal: AbortSignal,
): Promise<Diagnostic[]> {
  const fault = (message: string, start: number, end: number): Diagnostic => ({
    range: { start: document.positionAt(start), end: document.positionAt(end) },
    severity: DiagnosticSeverity.Error,
    source: 'iislog',
    message,
  });
  try {
    const place = mayRead ? await locateCell(context, document) : undefined;
    const cell = parseCell(place?.cells ?? [document.getText()]);
    if (!place || !cell) return [];
    const scope = await scopeOfLogs(cell.logs, place.setting);
    // The check below detects the dialect, and could report errors in a query that is stated to be Log Parser's.
    if (cell.sql === undefined || cell.asked.values.dialect === 'logparser') return [];
    const engine = await context.engine();
    if (!(await engine.isFreeToAsk(scope))) return [];
    return await engine.with(scope, async (analysis) => {
      // Further typing must not cancel a long first load, only the check that waits for it.
      await analysis.use({}, () => Promise.resolve());
      const { sql, shift } = await new NamedResults(engine, place, { signal }, true).complete(analysis, cell);
      const whole = TextDocument.create(document.uri, document.languageId, 0, sql);
      const moved = (position: Position): Position => document.positionAt(whole.offsetAt(position) - shift);
      const found = await checkQueries(analysis, whole, signal);
      return found.map((one) => ({ ...one, range: { start: moved(one.range.start), end: moved(one.range.end) } }));
    });
  } catch (error) {
    if (error instanceof CellFailure) return [fault(error.message, error.word.start, error.word.end)];
    if (!(error instanceof Failure)) throw error;
    return [fault(error.message, 0, document.getText().search(/$/m))];
  }
}
