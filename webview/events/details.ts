import { printable } from '../../common/plainText';
import type { CitedRecord } from '../../common/protocol/declarations';
import type { ReportResult, RowOf } from '../../common/protocol/reports';
import { counted } from '../../common/units';
import type { App } from '../app';
import { type Child, h } from '../dom';
import type { Part } from '../part';
import type { Clock } from '../times';
import { timeColumn } from '../widgets/columns';
import { type Column, currentPage, table } from '../widgets/table';
import { iconButton } from '../widgets/toolkit';
import { type LoadedRecord, loadRecord } from './records';

type Occurrences = ReportResult<'eventsOfGroup'>;

export const OCCURRENCES = 'occurrences';
const OCCURRENCES_PER_PAGE = 5;

function occurrenceList(app: App, clock: Clock, open: CitedRecord, { rows, total }: Occurrences): Child {
  const has = (key: 'resource' | 'client'): boolean => rows.some((row) => row[key] !== null);
  const columns: Column<RowOf<'eventsOfGroup'>>[] = [
    timeColumn(clock, 'timestamp', 'Time'),
    has('resource') ? { key: 'resource', label: 'Resource', kind: 'text' } : { key: 'summary', label: 'Summary', kind: 'text' },
    ...(has('client') ? [{ key: 'client', label: 'Client' }] : []),
  ];
  const list = table(app, {
    ...{ id: OCCURRENCES, label: 'The events of this group', columns, rows, total },
    pageRows: OCCURRENCES_PER_PAGE,
    isSelected: ({ file, record }) => file === open.file && record === open.record,
    open: {
      hint: 'Shows this event',
      run: ({ file, record }) => app.choose({ record: { ...app.options.record, kind: 'event', file, record } }),
    },
  });
  return h('div', { class: 'occurrences' }, h('h3', {}, `${counted(total, 'event')} like this`), list);
}

/** The open event or trace, beside or below the list. An event is followed by the others of its group. */
export function recordPart(app: App, clock: Clock, { kind, file, record }: CitedRecord): Part {
  const { filter } = app;
  const open = { kind, file, record };
  const page = currentPage(app, OCCURRENCES, OCCURRENCES_PER_PAGE);
  const close = (): void => app.choose({ record: undefined });
  const part: Part<{ loaded: LoadedRecord; occurrences?: Occurrences }> = {
    id: 'details',
    title: 'Details',
    request: [open, filter, page],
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
    render: ({ loaded, occurrences }) =>
      h(
        'div',
        { id: 'details', 'data-scroll': loaded.group ?? file },
        loaded.draw(clock),
        occurrences && occurrences.total > 1 && occurrenceList(app, clock, open, occurrences),
      ),
  };
  return part;
}
