import { printable } from '../../common/plainText';
import type { CitedRecord } from '../../common/protocol/declarations';
import type { ReportResult, RowOf } from '../../common/protocol/reports';
import { counted } from '../../common/units';
import type { App } from '../app';
import { type Child, h } from '../dom';
import type { Part } from '../part';
import type { Options } from '../state';
import type { Clock } from '../../common/clock';
import { timeColumn } from '../widgets/columns';
import { type Column, currentPage, table } from '../widgets/table';
import { tabList } from '../widgets/tabList';
import { iconButton } from '../widgets/toolkit';
import { type LoadedRecord, loadRecord } from './records';

type Occurrences = ReportResult<'eventsOfGroup'>;

const OCCURRENCES = 'occurrences';

function occurrenceList(app: App, clock: Clock, open: CitedRecord, { rows, total }: Occurrences): Child {
  const has = (key: 'resource' | 'client'): boolean => rows.some((row) => row[key] !== null);
  const columns: Column<RowOf<'eventsOfGroup'>>[] = [
    timeColumn(clock, 'timestamp', 'Time'),
    has('resource')
      ? { key: 'resource', label: 'Resource', kind: 'text' }
      : { key: 'summary', label: 'Summary', kind: 'text' },
    ...(has('client') ? [{ key: 'client', label: 'Client' }] : []),
  ];
  return table(app, {
    ...{ id: OCCURRENCES, label: 'The events of this group', columns, rows, total },
    isSelected: ({ file, record }) => file === open.file && record === open.record,
    open: {
      hint: 'Shows this event',
      run: ({ file, record }) =>
        app.choose({ record: { kind: 'event', file, record, group: app.options.record?.group } }),
    },
  });
}

/** The open event or trace, beside or below the list. A second tab lists the events of its group. */
export function recordPart(
  app: App,
  clock: Clock,
  { kind, file, record, showsGroup }: NonNullable<Options['record']>,
): Part {
  const { filter } = app;
  const open = { kind, file, record };
  const page = currentPage(app, OCCURRENCES);
  const close = (): void => app.choose({ record: undefined });
  const part: Part<{ loaded: LoadedRecord; occurrences?: Occurrences }> = {
    id: 'details',
    title: 'Details',
    request: [open, filter, page],
    shown: showsGroup,
    isFixed: !showsGroup,
    async load(signal) {
      const loaded = await loadRecord(app, open, signal);
      const { group } = loaded;
      if (group === undefined) return { loaded };
      const occurrences = await app.call('eventsOfGroup', { filter, group, page }, signal);
      // A mark or a finding names only the event, and the list needs its group.
      if (app.options.record && app.options.record.group !== group) app.choose({ record: { ...open, group } });
      return { loaded, occurrences };
    },
    heading: ({ loaded }) => printable(loaded.title),
    controls: () => iconButton('close', 'Close the details (Escape)', close),
    onEscape: close,
    render({ loaded, occurrences }) {
      const others = occurrences && occurrences.total > 1 ? occurrences : undefined;
      const tab = others && showsGroup ? 'group' : 'event';
      const tabs: [typeof tab, string][] = [
        ['event', 'This event'],
        ['group', `All ${counted(others?.total ?? 0, 'event')}`],
      ];
      const choose = (name: typeof tab): void =>
        app.choose({ record: { ...open, group: loaded.group, showsGroup: name === 'group' } });
      return [
        others && h('div', { class: 'details-bar' }, tabList('Details', 'details', tabs, tab, choose)),
        h(
          'div',
          { id: 'details', role: others && 'tabpanel', 'data-scroll': `${tab} ${file} ${record}` },
          others && showsGroup ? occurrenceList(app, clock, open, others) : loaded.draw(clock),
        ),
      ];
    },
  };
  return part;
}
