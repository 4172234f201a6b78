import { nameKind } from '../../common/eventLabels';
import { type Filter, narrowed } from '../../common/protocol/filter';
import type { ReportName, ReportParams, ReportResult } from '../../common/protocol/reports';
import { isoTime } from '../../common/time';
import type { App } from '../app';
import type { Marks, Moment } from '../charts/marks';
import type { Child } from '../dom';
import { type Part, createPart } from '../part';
import { showRecord } from './links';

/** Loads the deployments, recycles and failures of a filter's period and sites. */
export async function loadEventMoments(app: App, filter: Filter, signal: AbortSignal): Promise<Moment[]> {
  if (!app.hasTable('server_events')) return [];
  const { rows } = await app.call('eventMarks', { filter }, signal);
  return rows.map(({ timestamp, kind, summary, file, record }) => ({
    ...{ timestamp, kind, summary },
    label: nameKind(kind),
    event: { file, record },
  }));
}

/** A mark opens its event. One that stands for several also narrows the list to their period. */
export const openMoments =
  (app: App): Marks['onOpen'] =>
  (event, moments) => {
    const [first, last] = [moments[0], moments[moments.length - 1]].map(({ timestamp }) => Date.parse(timestamp));
    // The events of one failure are written over several seconds, so the period is widened to whole minutes.
    const period = {
      from: isoTime(Math.floor(first / 60_000) * 60_000),
      to: isoTime(Math.ceil(last / 60_000 + 1) * 60_000),
    };
    showRecord(app, { kind: 'event', ...event }, moments.length > 1 ? narrowed(app.filter, [], period) : undefined);
  };

/** A part for a chart over time, which is drawn with the events of that time as marks. */
export function createChartPart<Name extends Extract<ReportName, 'traffic' | 'latency'>>(
  app: App,
  name: Name,
  params: ReportParams<Name> & { filter: Filter },
  options: Pick<Part, 'id' | 'title' | 'conditions' | 'shown' | 'controls'> & {
    render(result: ReportResult<Name>, marks: Marks): Child;
  },
): Part {
  const part = createPart(app, name, params as never, { ...options, render: () => undefined });
  return {
    ...part,
    async load(signal) {
      const [result, moments] = await Promise.all([part.load(signal), loadEventMoments(app, params.filter, signal)]);
      return { ...(result as object), moments };
    },
    render: (data: ReportResult<Name> & { moments: Moment[] }) =>
      options.render(data, { moments: data.moments, onOpen: openMoments(app) }),
  };
}
