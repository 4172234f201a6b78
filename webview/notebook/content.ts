import { chooseDrawing } from '../../common/notebook/drawing';
import { takePage } from '../../common/paging';
import type { Verdict } from '../../common/protocol/declarations';
import { type Condition, narrowed } from '../../common/protocol/filter';
import type { CellResult, OutputAction } from '../../common/protocol/notebook';
import { findReport } from '../../common/protocol/questions';
import type { Cell, Period, Place, RecordKey, ReportName, RowOf } from '../../common/protocol/reports';
import type { Drawing } from '../../common/render/drawing';
import { formatCell } from '../../common/render/tables';
import { rowObjects } from '../../common/resultSet';
import { createRowFilter, tookBetween } from '../../common/rowFilter';
import { counted, formatBytes, formatCount, formatShare } from '../../common/units';
import { heatMap } from '../charts/heatMap';
import { queryChart } from '../charts/queryChart';
import { timeChart } from '../charts/timeChart';
import { type Child, h } from '../dom';
import { UTC } from '../../common/clock';
import { findingCard, findingTitle, recordLinks } from '../widgets/findingCard';
import { NO_MATCH, emptyState } from '../widgets/messages';
import { resultGrid } from '../widgets/resultGrid';
import { schemaTree } from '../widgets/schemaTree';
import { type TableHost, table } from '../widgets/table';
import { type Tile, durationOrDash, tiles } from '../widgets/tiles';
import { verdictMessage } from '../widgets/verdict';
import { eventGroups } from './eventGroups';
import { type Row, reportColumns } from './reportColumns';

export interface OutputHost extends TableHost {
  act(action: OutputAction): void;
}

/** Times in a notebook are UTC, so that it reads the same to a colleague elsewhere. */
const clock = UTC;
const PAGE_ROWS = 25;
const CHART_PX = 240;
const OPENS_LINES = 'Opens its log lines';

const NOTHING: { [Name in ReportName]?: string } = {
  errors: 'No errors.',
  events: 'There are no events.',
  newErrors: 'There are no new errors.',
  slower: 'No resource got slower.',
  problems: 'There are no malformed lines and no warnings.',
};

function drawn(host: OutputHost, { asked: { filter } }: CellResult, drawing: Drawing): Child {
  const show = (period: Period, conditions: Condition[] = []): void =>
    host.act({
      type: 'lines',
      filter: narrowed(filter, conditions, period),
      title: clock.period(period.from, period.to),
    });
  const frame = { height: CHART_PX, clock, within: filter };
  if (drawing.kind === 'time')
    return timeChart({
      ...drawing,
      ...frame,
      logScale: true,
      hint: 'Click or drag to open the log lines of that time.',
      onPick: show,
      onZoom: show,
    });
  if (drawing.kind === 'heat')
    return heatMap({
      ...drawing,
      ...frame,
      hint: 'A stronger colour means more requests. Drag a box to open its log lines.',
      onPick: (period, fromMs, toMs) => show(period, tookBetween(fromMs, toMs)),
    });
  return queryChart(clock, drawing.set, drawing.kind);
}

function figures(name: string, row: Row): Child {
  const { requests, errors } = row as RowOf<'summary'>;
  const common = [
    { label: 'Requests', value: formatCount(requests) },
    {
      label: 'Errors',
      value: formatCount(errors),
      note: requests > 0 && `${formatShare(errors / requests)} of requests`,
    },
  ];
  if (name === 'totals') {
    const { p50_ms, p95_ms, clients, bytes } = row as RowOf<'totals'>;
    return tiles([
      ...common,
      { label: 'p50', value: durationOrDash(p50_ms) },
      { label: 'p95', value: durationOrDash(p95_ms) },
      { label: 'Clients', value: formatCount(clients) },
      { label: 'Sent', value: bytes === null ? '–' : formatBytes(bytes) },
    ]);
  }
  const { files, entries, malformed, first, last } = row as RowOf<'summary'>;
  const moment = (label: string, time: string | null): Tile => ({
    label,
    value: time ? clock.full(time).slice(0, 10) : '–',
    note: time && `${clock.full(time).slice(11)} UTC`,
  });
  return tiles([
    ...common,
    { label: 'Files', value: formatCount(files), note: counted(entries, 'entry', 'entries') },
    { label: 'Malformed lines', value: formatCount(malformed) },
    moment('First', first),
    moment('Last', last),
  ]);
}

function findings(host: OutputHost, { asked: { filter }, about }: CellResult, rows: RowOf<'findings'>[]): Child {
  const open = ({ file, record }: RecordKey): void => host.act({ type: 'reveal', place: { file, record } });
  const card = (finding: RowOf<'findings'>): Child => {
    const { conditions, period, isFromEvents, records } = finding;
    const showLines = (): void =>
      host.act({ type: 'lines', filter: narrowed(filter, conditions, period), title: findingTitle(finding) });
    const button =
      isFromEvents && records[0]
        ? findingCard(clock, finding, 'Opens its event as text', () => open(records[0]))
        : findingCard(clock, finding, OPENS_LINES, showLines);
    return h('div', { class: 'finding-box' }, button, recordLinks(finding, open));
  };
  // Earlier releases saved no verdict.
  if (rows.length === 0 && !about.verdict) return emptyState('There are no findings.');
  return [verdictMessage(about.verdict as Verdict | undefined), h('div', { class: 'findings' }, rows.map(card))];
}

function reportTable(host: OutputHost, result: CellResult, all: Row[]): Child {
  const { asked, about } = result;
  const filterForRow = createRowFilter(asked, about);
  const reveal = ({ file, line }: Row): void => host.act({ type: 'reveal', place: { file, line } as Place });
  const showLines = (row: Row): void => {
    const title = formatCell(row.resource ?? Object.values(row)[0]).slice(0, 60);
    if (filterForRow) host.act({ type: 'lines', filter: filterForRow(row), title });
  };
  const open =
    'line' in all[0]
      ? { hint: 'Opens its log line', run: reveal }
      : filterForRow && { hint: OPENS_LINES, run: showLines };
  return table(host, {
    id: 'report',
    label: asked.name,
    columns: reportColumns(clock, result, all),
    ...takePage(all, { ...host.pages.report, limit: PAGE_ROWS }),
    pageRows: PAGE_ROWS,
    open,
  });
}

function queryTable(host: OutputHost, { columns, rows }: CellResult): Child {
  const { sort, offset } = host.pages.query ?? {};
  const index = columns.findIndex(({ name }) => name === sort?.column);
  const page = takePage<Cell[]>(rows, { sort: sort && { ...sort, column: String(index) }, offset, limit: PAGE_ROWS });
  return resultGrid(host, clock, { columns, ...page, pageRows: PAGE_ROWS }, (place) =>
    host.act({ type: 'reveal', place }),
  );
}

/** Whether the result is shown as a list of rows, which has its row count above it. */
export function isCounted({ asked: { name }, rows, total }: CellResult): boolean {
  if (name === 'sql' || rows.length !== total) return true;
  return rows.length > 0 && !['summary', 'totals', 'findings', 'schema'].includes(name);
}

/** Draws a result with the panel's own tables and charts. */
export function drawResult(host: OutputHost, result: CellResult): Child {
  const { name } = result.asked;
  const drawing = chooseDrawing(result);
  if (drawing) return drawn(host, result, drawing);
  if (name === 'sql') return queryTable(host, result);
  if (name === 'findings') return findings(host, result, rowObjects(result));
  return [name === 'compare' && verdictMessage(result.about.verdict as Verdict | undefined), drawRows(host, result)];
}

function drawRows(host: OutputHost, result: CellResult): Child {
  const { name } = result.asked;
  // A notice says why there is nothing to compare.
  if (result.rows.length === 0 && result.about.isComparable === false) return undefined;
  if (result.rows.length === 0) return emptyState(NOTHING[findReport(result.asked) as ReportName] ?? NO_MATCH);
  if (name === 'events') return eventGroups(host, clock, result, PAGE_ROWS);
  if (name === 'schema') return schemaTree(rowObjects(result));
  const rows = rowObjects<Row>(result);
  return name === 'summary' || name === 'totals' ? figures(name, rows[0]) : reportTable(host, result, rows);
}
