import type { Column, ResultSet } from '../../../common/protocol/analysis';
import type { Answer, Asked } from '../../../common/protocol/questions';
import { rowObjects } from '../../../common/resultSet';
import { counted } from '../../../common/units';
import { describeQueryColumns, describeReportColumns } from './columns';
import type { Screen } from './screen';
import { type ScreenColumn, type ScreenTable, fitTable, listRecords } from './table';

/** The reports that have one row, which is easier to read as a list. */
const ONE_ROW = ['summary', 'totals'];
const NO_ROWS: Record<string, string | undefined> = {
  check: 'No line is malformed.',
  requests: 'There are no such requests.',
  sessions: 'There are no sessions.',
};

type Formatter = Omit<ScreenTable<never>, 'formatRow'> & { formatRows(set: ResultSet): string[][] };

function createFormatter(screen: Screen, asked: Asked, sample: ResultSet): Formatter {
  const { name } = asked;
  const create = <Row>(columns: ScreenColumn<Row>[], listRows: (set: ResultSet) => Row[]): Formatter => {
    const table = ONE_ROW.includes(name) ? listRecords(screen, columns) : fitTable(screen, columns, listRows(sample));
    return { ...table, formatRows: (set) => listRows(set).map(table.formatRow) };
  };
  return name === 'query'
    ? create(describeQueryColumns(screen, sample.columns), ({ rows }) => rows)
    : create(describeReportColumns(screen, sample.columns, asked), rowObjects);
}

/** As many rows of a result as fit, and a note on the rest. A ranking of a size that was asked for is shown whole. */
export function formatFirstRows(screen: Screen, asked: Asked, result: Answer, isRanking: boolean): string[] {
  const { rows, total } = result;
  if (rows.length === 0 && asked.name !== 'query') return [NO_ROWS[asked.name] ?? 'There is nothing to list.'];
  const table = createFormatter(screen, asked, result);
  let lines = 0;
  const shown = table
    .formatRows(result)
    .filter(({ length }, index) => (lines += length) <= screen.maxLines || index === 0 || isRanking);
  const rest = total === undefined ? 'further rows' : counted(total - shown.length, 'more row');
  const more = isRanking
    ? `These are the top ${rows.length}. For more, add --top ${2 * rows.length} or --all.`
    : `Not shown: ${rest}. To list them, add --all.`;
  const note = `${total === shown.length ? '' : more} ${table.describeLosses()}`;
  return [...table.heading, ...shown.flat(), ...screen.note(note)];
}

/** All rows of a result, however many. `declared` are the columns of a report. */
export async function* formatAllRows(
  screen: Screen,
  asked: Asked,
  sets: AsyncIterable<ResultSet> | ResultSet[],
  declared?: Column[],
): AsyncGenerator<string[]> {
  let table: Formatter | undefined;
  for await (const { columns, rows } of sets) {
    const set = { columns: columns.map((one) => declared?.find(({ name }) => name === one.name) ?? one), rows };
    if (!table) yield (table = createFormatter(screen, asked, set)).heading;
    yield table.formatRows(set).flat();
  }
  if (table) yield screen.note(table.describeLosses());
}
