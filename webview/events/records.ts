import { nameEvent, nameOwnSite } from '../../common/eventLabels';
import { baseName } from '../../common/fileNames';
import { printable } from '../../common/plainText';
import type { CitedRecord } from '../../common/protocol/declarations';
import type { RecordKey } from '../../common/protocol/reports';
import { formatDuration, formatStatus } from '../../common/units';
import type { App } from '../app';
import { type Child, h } from '../dom';
import type { Clock } from '../../common/clock';
import { eventSymbol, symbol } from '../widgets/eventKinds';
import { link } from '../widgets/toolkit';
import { type Sources, eventText, sourceLabel } from './stack';
import { waterfall } from './waterfall';

/** An event or a trace that is ready to be shown whole. */
export interface LoadedRecord {
  title: string;
  summary: string;
  /** The key of the group of like events. A trace has none. */
  group?: string;
  symbol(): Child;
  draw(clock: Clock): Child;
}

export const openAsText = (app: App, { file, record }: RecordKey): void =>
  app.act('reveal', { place: { file, record } });

function facts(app: App, at: RecordKey, values: Record<string, string | null | undefined | false>): HTMLElement {
  const known = Object.entries(values).flatMap(([label, value]) =>
    value ? h('div', {}, h('dt', {}, label), h('dd', {}, printable(value))) : [],
  );
  const open = link('Open as text', () => openAsText(app, at), { 'data-focus': `text ${at.file} ${at.record}` });
  const file = h('dd', { title: at.file }, `${printable(baseName(at.file))} · `, open);
  return h('dl', { class: 'facts' }, known, h('div', {}, h('dt', {}, 'File'), file));
}

async function loadEvent(app: App, at: RecordKey, signal: AbortSignal): Promise<LoadedRecord> {
  const [event] = (await app.call('event', { at }, signal)).rows;
  const { lines, summary } = event;
  const paths = [...new Set(lines.flatMap(({ source }) => source?.path ?? []))];
  const found = paths.length > 0 ? (await app.call('findSources', { paths }, signal)).found : [];
  const sources: Sources = { found, open: (source) => app.act('openSource', source) };
  const top = lines.find(({ source }) => source)?.source;
  const isOnlySummary =
    lines
      .map(({ text }) => text)
      .join(' ')
      .trim() === summary;
  return {
    title: nameEvent(event),
    summary,
    group: event.group_key,
    symbol: () => eventSymbol(event.kind),
    draw: (clock) => [
      h(
        'p',
        { class: 'record-summary' },
        printable(summary),
        top && [' ', h('span', { class: 'muted' }, 'at '), sourceLabel(top, sources)],
      ),
      facts(app, at, {
        Time: clock.full(event.timestamp),
        Site: nameOwnSite(app.coverage?.siteNames, event),
        Pool: event.app_pool,
        Resource: event.resource,
        Client: event.client,
        Server: event.computer,
        Process: [event.process, event.process_id].filter(Boolean).join(' '),
        Source: [`${event.provider} ${event.event_id}`, event.level].filter(Boolean).join(', '),
      }),
      lines.length > 0 && !isOnlySummary && eventText(lines, sources),
    ],
  };
}

async function loadTrace(app: App, at: RecordKey, signal: AbortSignal): Promise<LoadedRecord> {
  const steps = await app.call('traceSteps', { at }, signal);
  const { trace } = steps;
  const status = trace.sc_status === null ? undefined : formatStatus(trace.sc_status, trace.sc_substatus);
  const summary = trace.module
    ? `${trace.module} set the status${status ? ` ${status}` : ''}${trace.notification ? ` in ${trace.notification}` : ''}. ${trace.error_message ?? ''}`.trim()
    : `No module set an error.${trace.slowest_step ? ` The slowest step was ${trace.slowest_step}.` : ''}`;
  return {
    title: 'Failed request trace',
    summary,
    symbol: () => symbol({ icon: 'steps', hue: 'purple' }),
    draw: (clock) => [
      h('p', { class: 'record-summary' }, printable(summary)),
      facts(app, at, {
        Time: trace.timestamp && clock.full(trace.timestamp),
        Site: nameOwnSite(app.coverage?.siteNames, trace),
        Pool: trace.app_pool,
        Request: [trace.cs_method, trace.resource].filter(Boolean).join(' '),
        Status: status,
        'Error code': trace.error_code,
        Took: trace.time_taken !== null && formatDuration(trace.time_taken),
        Client: trace.client,
      }),
      waterfall(app, steps),
    ],
  };
}

export function loadRecord(app: App, { kind, file, record }: CitedRecord, signal: AbortSignal): Promise<LoadedRecord> {
  return (kind === 'trace' ? loadTrace : loadEvent)(app, { file, record }, signal);
}
