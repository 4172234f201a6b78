import { printable } from '../../common/plainText';
import type { Column as ResultColumn, EngineResult } from '../../common/protocol/analysis';
import type { Cell } from '../../common/protocol/reports';
import { counted } from '../../common/units';
import type { App } from '../app';
import { type Child, h } from '../dom';
import { type Part, type View, partOf, plainPart } from '../part';
import type { Options } from '../state';
import type { Clock } from '../times';
import { fileName } from '../widgets/columns';
import { emptyState } from '../widgets/messages';
import { type Column, pageOf, table } from '../widgets/table';
import { button, link } from '../widgets/toolkit';
import { CHART_ROWS, queryChart } from './queryChart';

const MAX_CELL_CHARACTERS = 2000;
/** The file and the line, by our names and by Log Parser's. */
const PLACE_COLUMNS = [/^(file|LogFilename)$/i, /^(line|LogRow|RowNumber)$/i];

function cellText(clock: Clock, cell: Cell, { kind }: ResultColumn): string {
  if (kind === 'time' && typeof cell === 'string' && /^\d{4}-.*Z$/.test(cell))
    return clock.full(cell) + (/\.\d+/.exec(cell)?.[0] ?? '');
  const text = typeof cell === 'object' ? JSON.stringify(cell) : String(cell);
  return printable(text.length > MAX_CELL_CHARACTERS ? `${text.slice(0, MAX_CELL_CHARACTERS)}…` : text);
}

function grid(app: App, clock: Clock, { columns, rows, total }: EngineResult<'query'>): Child {
  const [file, line] = PLACE_COLUMNS.map((pattern) => columns.findIndex(({ name }) => pattern.test(name)));
  const shown = columns.map((column, index): Column<Cell[]> => ({
    key: column.name,
    label: column.name,
    kind: column.kind === 'number' ? 'number' : undefined,
    cell: (row) => {
      if (row[index] === null) return h('span', { class: 'absent' }, 'NULL');
      const text = cellText(clock, row[index], column);
      return h('span', { title: text }, index === file && line >= 0 ? fileName(text) : text);
    },
  }));
  const reveal = (row: Cell[]): void => {
    if (typeof row[file] === 'string' && typeof row[line] === 'number')
      app.act('reveal', { place: { file: row[file], line: row[line] } });
  };
  const open = file >= 0 && line >= 0 ? { hint: 'Opens its log line', run: reveal } : undefined;
  return h('div', { class: 'grid' }, table(app, { id: 'query', label: 'Result', columns: shown, rows, total, open }));
}

function drawAsSwitch(app: App): HTMLElement {
  const choice = (drawAs: Options['drawAs'], label: string): HTMLElement =>
    link(label, () => app.adjust({ drawAs }), {
      class: 'segment',
      'aria-pressed': String(app.options.drawAs === drawAs),
    });
  return h(
    'span',
    { class: 'segments', role: 'group', 'aria-label': 'Show as' },
    choice('table', 'Table'),
    choice('line', 'Line'),
    choice('bar', 'Bar'),
  );
}

function startPart(app: App): Part {
  const { sql } = app.options;
  return plainPart({
    id: 'statement',
    title: 'Query',
    shown: sql,
    controls: () => [
      button('New query', () => app.act('runCommand', { command: 'newQuery' })),
      button('Ready queries…', () => app.act('runCommand', { command: 'pickQuery' })),
      button('Schema', () => app.go({ view: 'schema' })),
    ],
    render: () =>
      sql === undefined
        ? emptyState(
            'Write a query in the editor and press Ctrl+Enter, or start from a ready one. Its result shows here.',
            'info',
          )
        : h('pre', { tabindex: 0, 'aria-label': 'SQL' }, sql),
  });
}

export const query: View = (app, clock) => {
  const { sql, run, drawAs } = app.options;
  if (sql === undefined) return [startPart(app)];
  const page = drawAs === 'table' ? pageOf(app, 'query') : { sort: app.here.pages.query?.sort, limit: CHART_ROWS };
  const result = partOf(
    app,
    'query',
    { sql, page },
    {
      id: 'result',
      title: 'Result',
      shown: drawAs,
      heading: ({ total }) => counted(total, 'row'),
      controls: () => drawAsSwitch(app),
      share: () => ({ sql, formats: ['csv', 'json', 'parquet'] }),
      render: (data) =>
        drawAs === 'table'
          ? grid(app, clock, data)
          : queryChart(clock, data, drawAs, (cell, column) => cellText(clock, cell, column)),
    },
  );
  return [startPart(app), { ...result, request: [result.request, run] }];
};
