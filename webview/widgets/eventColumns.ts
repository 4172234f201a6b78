import { describeOrigin, nameEvent } from '../../common/eventLabels';
import { printable } from '../../common/plainText';
import type { RowOf } from '../../common/protocol/reports';
import type { SiteNames } from '../../common/siteNames';
import { type Child, h } from '../dom';
import type { Clock } from '../../common/clock';
import { timeColumn } from './columns';
import { eventSymbol } from './eventKinds';
import type { Column } from './table';

type Group = RowOf<'events'>;

function groupCell(clock: Clock, names: SiteNames | undefined, group: Group): Child {
  const { kind, summary, frame, first, last } = group;
  const period = clock.short(first) === clock.short(last) ? clock.short(first) : clock.period(first, last);
  return h(
    'div',
    { class: 'event-cell' },
    eventSymbol(kind),
    h(
      'div',
      { class: 'event-head' },
      h('strong', {}, printable(nameEvent(group))),
      h('span', { class: 'muted' }, printable(describeOrigin(names, group).join(' · '))),
    ),
    h('div', { class: 'event-summary' }, printable(summary)),
    frame && h('code', { class: 'muted' }, `at ${printable(frame)}`),
    h('div', { class: 'muted event-period' }, period),
  );
}

/** The columns for groups of like events. In a narrow table, the times move into the first column. */
export function eventGroupColumns(clock: Clock, names: SiteNames | undefined): Column<Group>[] {
  return [
    { key: 'kind', label: 'Event', kind: 'prose', cell: (group) => groupCell(clock, names, group) },
    { key: 'count', label: 'Count', kind: 'number' },
    timeColumn(clock, 'first', 'First', 'medium'),
    timeColumn(clock, 'last', 'Last', 'medium'),
  ];
}
