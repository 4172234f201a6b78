import { printable } from '../../common/plainText';
import type { EngineResult, ResultSet } from '../../common/protocol/analysis';
import { isFiltered } from '../../common/protocol/filter';
import { counted } from '../../common/units';
import { type App, sumCoverage } from '../app';
import { CHART_ROWS, queryChart } from '../charts/queryChart';
import { h } from '../dom';
import { same } from '../moves';
import { type Part, type View, plainPart } from '../part';
import { describeTarget } from '../shell/coverage';
import type { Options } from '../state';
import { emptyState } from '../widgets/messages';
import { resultGrid } from '../widgets/resultGrid';
import { currentPage } from '../widgets/table';
import { button, link } from '../widgets/toolkit';

function drawAsSwitch(app: App): HTMLElement {
  const choice = (drawAs: Options['drawAs'], label: string): HTMLElement =>
    link(label, () => app.adjust(drawAs === 'table' ? { drawAs, chartColumns: undefined } : { drawAs }), {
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
            'Write a query in the editor and press Ctrl+Enter, or start from a ready-made query. The result appears here.',
            'info',
          )
        : h('pre', { tabindex: 0, 'aria-label': 'SQL' }, sql),
  });
}

/** Names the logs that the query read, because the editor that ran it does not show them. */
function describeInput(app: App): HTMLElement {
  const { files, entries } = sumCoverage(app.coverage?.sources ?? []);
  const { target } = app.state;
  return h(
    'p',
    { class: 'muted query-input' },
    `Read from ${target.kind === 'workspace' ? 'the workspace' : printable(describeTarget(target, app.coverage?.siteNames))}: `,
    `${counted(files, 'file')}, ${counted(entries, 'entry', 'entries')}.`,
    isFiltered(app.here.filter) && ' The filter of the other tabs does not apply to a query.',
  );
}

/** A chart stays while the user refines its query. A result with other columns goes back to the table. */
function keepOrDropChart(app: App, { columns }: ResultSet): void {
  const { drawAs, chartColumns } = app.options;
  const names = columns.map(({ name }) => name);
  if (drawAs === 'table' || same(names, chartColumns)) return;
  app.choose(chartColumns ? { drawAs: 'table', chartColumns: undefined } : { chartColumns: names });
}

export const query: View = (app, clock) => {
  const { sql, run, drawAs } = app.options;
  if (sql === undefined) return [startPart(app)];
  const { sort } = app.pages.query ?? {};
  const page = drawAs === 'table' ? currentPage(app, 'query') : { sort, limit: CHART_ROWS };
  const result: Part<EngineResult<'query'>> = {
    id: 'result',
    title: 'Result',
    request: [sql, page, run],
    async load(signal) {
      const data = await app.call('query', { sql, page }, signal);
      keepOrDropChart(app, data);
      return data;
    },
    shown: [drawAs, isFiltered(app.here.filter)],
    heading: ({ total }) => counted(total, 'row'),
    controls: () => drawAsSwitch(app),
    share: () => ({
      sql,
      sort,
      formats: ['csv', 'json', 'parquet'],
      call: ['query', {}],
      chart: drawAs === 'table' ? 'auto' : drawAs,
    }),
    render: (data) => [
      describeInput(app),
      drawAs === 'table'
        ? resultGrid(app, clock, data, (place) => app.act('reveal', { place }))
        : queryChart(clock, data, drawAs, data.total),
    ],
  };
  return [startPart(app), result];
};
