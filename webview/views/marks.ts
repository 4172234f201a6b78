import type { Filter } from '../../common/protocol/filter';
import { counted } from '../../common/units';
import type { App } from '../app';
import type { Marks, Moment } from '../charts/marks';
import { h } from '../dom';
import { loadEventMoments, openMoments } from '../events/chartMarks';
import { FilterMemo, type Part } from '../part';
import { link } from '../widgets/toolkit';
import { toBands } from './findings';

/** Loads the events and the restarts of logging. */
export async function loadMoments(app: App, filter: Filter, signal: AbortSignal): Promise<Moment[]> {
  const [events, restarts] = await Promise.all([
    loadEventMoments(app, filter, signal),
    app.call('restarts', { filter }, signal),
  ]);
  return [
    ...events,
    ...restarts.rows.map(({ timestamp }): Moment => ({ timestamp, kind: 'restart', label: 'Restart of logging' })),
  ];
}

export const shownMarks = new FilterMemo<Marks>();

/** Loads and explains the marks on the charts. They take longer than the charts, which are then redrawn. */
export function marksPart(app: App): Part {
  const { filter } = app;
  const part: Part<Marks & { findings: number; restarts: number }> = {
    id: 'marks',
    request: app.reportRequest,
    async load(signal) {
      const [findings, moments] = await Promise.all([
        app.call('findings', app.reportRequest, signal),
        loadMoments(app, filter, signal),
      ]);
      return {
        findings: findings.rows.filter(({ episodes }) => episodes.length > 0).length,
        bands: toBands(findings.rows),
        restarts: moments.filter(({ kind }) => kind === 'restart').length,
        moments,
        onOpen: openMoments(app),
      };
    },
    render(marks) {
      shownMarks.set(filter, marks);
      const { bands = [], restarts } = marks;
      return h(
        'p',
        { class: 'hint' },
        bands.length > 0 && [
          'Coloured bands mark ',
          link(counted(marks.findings, 'finding'), () => app.go({ view: 'overview' })),
          '. ',
        ],
        restarts > 0 &&
          `Triangles mark ${counted(restarts, 'restart')} of logging. Logging restarts when IIS restarts, or after a long pause.`,
      );
    },
  };
  return part;
}
