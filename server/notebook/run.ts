import { sep } from 'node:path';
import type { Work } from '../../common/protocol/catalog';
import {
  type CellInPlace,
  type CellResult,
  type NotebookSetting,
  RESULT_VERSION,
} from '../../common/protocol/notebook';
import { type Answer, getCommand } from '../../common/protocol/questions';
import type { Cell } from '../../common/protocol/reports';
import { shortened } from '../../common/resultSet';
import { formatCount } from '../../common/units';
import { fetchResult } from '../analysis/commandResults';
import type { Engine } from '../analysis/engine';
import { checkFound, loadNotes } from '../analysis/found';
import { OWN_REPORT } from '../formats/unread';
import { REASONS } from '../sources/reasons';
import { parseCell } from './cell';
import { NamedResults } from './namedResults';
import { loadLogs, savedName, scopeOfLogs } from './pathPolicy';

/** Limits on the saved result, so that a notebook stays small enough to open and to commit. */
const MAX_ROWS = { table: 1000, chart: 5000 };
const MAX_CHARACTERS = 256 * 1024;
const MAX_VALUE_LENGTH = 2000;
const MAX_NOTES = 30;

/** Runs the last of a notebook's cells on the logs as they are now. */
export async function runCell(engine: Engine, place: CellInPlace, work: Work): Promise<CellResult | null> {
  const cell = parseCell(place.cells);
  if (!cell) return null;
  const { asked, logs, chart } = cell;
  const { setting } = place;
  const scope = await scopeOfLogs(logs, setting);
  return engine.with(scope, async (analysis) => {
    const catalog = await loadLogs(analysis, logs, setting, work, asked.name === 'files');
    const name = cell.sql === undefined ? asked.name : 'query';
    const { needs, isChart } = getCommand(name);
    checkFound(catalog, logs.length > 0 ? logs : scope.paths.map(withoutQuery), asked.filter, needs);
    work.progress?.({ message: cell.sql === undefined ? 'Running the report' : 'Running the query' });
    const isDrawn = chart === 'auto' ? isChart : chart !== 'none';
    const values = { ...asked.values };
    if (name === 'query') values.sql = (await new NamedResults(engine, place, work).complete(analysis, cell)).sql;
    const answer = await fetchResult(analysis, { ...asked, name, values }, MAX_ROWS[isDrawn ? 'chart' : 'table'], work);
    // Our own exports are meant to be left out, so they need no note under each cell. %files lists them.
    const leftOut = catalog.leftOut.filter(({ reason }) => reason !== REASONS.export && reason !== OWN_REPORT);
    // The last notes concern the figures, so they go before those about single files.
    const notes = loadNotes({ ...catalog, leftOut }, asked.filter, needs, (other) => `%${other}`)
      .reverse()
      .slice(0, MAX_NOTES)
      .map(
        (note) =>
          shortened(setting.folder ? note.replaceAll(setting.folder + sep, '') : note, MAX_VALUE_LENGTH) as string,
      );
    return { version: RESULT_VERSION, asked, logs, chart, ...bounded(answer, setting), notes };
  });
}

/** An address from the command line may end in a signature. */
const withoutQuery = (path: string): string => path.replace(/^(\w+:\/\/[^?]*)\?[^]*/, '$1');

function bounded(answer: Answer, setting: NotebookSetting): Answer {
  const isFile = answer.columns.map(({ name }) => /^(file|logfilename)$/i.test(name));
  // A finding names the events and traces that it quotes.
  const citing = answer.columns.findIndex(({ name, type }) => name === 'records' && type === 'structure');
  const rows: Cell[][] = [];
  let [size, hasShortened] = [0, false];
  for (const whole of answer.rows) {
    const row = whole.map((cell, index) => {
      if (isFile[index] && typeof cell === 'string') cell = savedName(cell, setting);
      if (index === citing)
        cell = (cell as { file: string }[]).map((one) => ({ ...one, file: savedName(one.file, setting) }));
      const short = answer.columns[index].type === 'structure' ? cell : shortened(cell, MAX_VALUE_LENGTH);
      hasShortened ||= short !== cell;
      return short;
    });
    if ((size += JSON.stringify(row).length) > MAX_CHARACTERS) break;
    rows.push(row);
  }
  const cut = hasShortened
    ? [`Values that end in … were shortened to ${formatCount(MAX_VALUE_LENGTH)} characters.`]
    : [];
  const columns = answer.columns.map((column) => ({ ...column, type: shortened(column.type, 200) as string }));
  return { ...answer, columns, rows, notices: [...answer.notices, ...cut] };
}
