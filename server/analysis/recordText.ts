import { Failure } from '../../common/failure';
import type { EngineParams } from '../../common/protocol/analysis';
import { PLACE_COLUMNS, type TableName } from '../../common/protocol/tables';
import { counted } from '../../common/units';
import { type ReportContext, wholeNumber } from '../reports/context';

type Row = Record<string, string | number | boolean | null>;

/** These repeat a part of an event's message. */
const IN_MESSAGE = ['summary', 'exception_message', 'inner_message', 'message'];

function formatRow(row: Row): string {
  const shown = Object.entries(row).filter(
    ([name, value]) => value !== null && value !== false && !(name in PLACE_COLUMNS) && !IN_MESSAGE.includes(name),
  );
  const width = Math.max(...shown.map(([name]) => name.length)) + 2;
  const values = shown.map(([name, value]) => `${name}:`.padEnd(width) + String(value)).join('\n');
  return row.message ? `${values}\n\n${row.message}` : values;
}

function formatSteps(steps: Row[]): string {
  const format = (start: unknown, duration: unknown, what: string): string =>
    `${String(start).padStart(10)}${String(duration).padStart(15)}  ${what}`;
  const lines = steps.map(({ start_ms, duration_ms, depth, module, notification }) =>
    format(start_ms, duration_ms, `${'  '.repeat(Number(depth))}${module} in ${notification}`),
  );
  return [format('Start (ms)', 'Duration (ms)', 'Step'), ...lines].join('\n');
}

/**
 * An event, a trace or a configuration as readable text. It is made from the tables and never from the file, so it
 * holds no password, header or body, and is masked wherever the tables are.
 */
export async function readRecordText(
  context: ReportContext,
  { file, record }: EngineParams<'recordText'>,
): Promise<string> {
  const { tables, entries = 0 } = context.catalog.files.find((loaded) => loaded.file === file) ?? {};
  if (!tables) throw new Failure(`${file} is not among the loaded event logs, traces and configurations.`);
  if (wholeNumber(record, 'A record') < 1 || record > entries)
    throw new Failure(`${file} has ${counted(entries, 'record')}.`);
  const select = (table: TableName): Promise<Row[]> =>
    context.rows<Row>(
      `SELECT * FROM ${table} WHERE file = ${context.dialect.text(file)} AND record = ${record} ORDER BY line, 1, 2`,
    );
  const paragraphs: string[] = [];
  for (const table of tables) {
    const rows = await select(table);
    if (rows.length > 0) paragraphs.push(...(table === 'trace_steps' ? [formatSteps(rows)] : rows.map(formatRow)));
  }
  return (
    paragraphs.join('\n\n') || 'This record has no rows of its own. If another file holds it too, it is counted there.'
  );
}
