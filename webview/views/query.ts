import { counted } from '../../common/units';
import type { App } from '../app';
import { CHART_ROWS, queryChart } from '../charts/queryChart';
import { h } from '../dom';
import { type Part, type View, createPart, plainPart } from '../part';
import type { Options } from '../state';
import { emptyState } from '../widgets/messages';
import { resultGrid } from '../widgets/resultGrid';
import { currentPage } from '../widgets/table';
import { button, link } from '../widgets/toolkit';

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
            'Write a query in the editor and press Ctrl+Enter, or start from a ready-made query. The result appears here.',
            'info',
          )
        : h('pre', { tabindex: 0, 'aria-label': 'SQL' }, sql),
  });
}

export const query: View = (app, clock) => {
  const { sql, run, drawAs } = app.options;
  if (sql === undefined) return [startPart(app)];
  const page = drawAs === 'table' ? currentPage(app, 'query') : { sort: app.here.pages.query?.sort, limit: CHART_ROWS };
  const result = createPart(
    app,
    'query',
    { sql, page },
    {
      id: 'result',
      title: 'Result',
      shown: drawAs,
      heading: ({ total }) => counted(total, 'row'),
      controls: () => drawAsSwitch(app),
      share: () => ({
        sql,
        formats: ['csv', 'json', 'parquet'],
        call: ['query', {}],
        chart: drawAs === 'table' ? 'auto' : drawAs,
      }),
      render: (data) =>
        drawAs === 'table'
          ? resultGrid(app, clock, data, (place) => app.act('reveal', { place }))
          : queryChart(clock, data, drawAs, data.total),
    },
  );
  return [startPart(app), { ...result, request: [result.request, run] }];
};
