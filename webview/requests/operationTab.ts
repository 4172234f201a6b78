import { printable } from '../../common/plainText';
import type { RowOf } from '../../common/protocol/reports';
import { formatDuration } from '../../common/units';
import { type Child, h } from '../dom';
import { emptyState, notice } from '../widgets/messages';
import { type Column, table } from '../widgets/table';
import { timelineBar } from '../widgets/timeline';
import type { Tab } from './tab';

type Item = RowOf<'operation'>;

const KINDS: Record<Item['kind'], [succeeded: string, failed: string]> = {
  request: ['Request', 'Failed request'],
  dependency: ['Dependency', 'Failed dependency'],
  exception: ['Exception', 'Exception'],
  trace: ['Trace', 'Error trace'],
};

const startTime = ({ timestamp }: Item): number => Date.parse(timestamp ?? '');

function described({ kind, name, detail, failed }: Item): Child {
  const label = KINDS[kind][failed ? 1 : 0];
  return [
    printable(name),
    h('div', { class: 'muted' }, h('span', { class: failed && 'bad' }, label), detail && ` · ${printable(detail)}`),
  ];
}

function timeline(items: Item[]): Column<Item>[] {
  const timed = items.filter((item) => item.timestamp !== null);
  const start = Math.min(...timed.map(startTime));
  const length = Math.max(1, ...timed.map((item) => startTime(item) + (item.duration_ms ?? 0) - start));
  const bar = (item: Item): Child => {
    if (item.timestamp === null) return undefined;
    const took = item.duration_ms === null ? '' : `, took ${formatDuration(item.duration_ms)}`;
    return [
      timelineBar(startTime(item) - start, item.duration_ms, length, item.failed ? 'failed' : item.kind),
      h('div', { class: 'muted' }, `at ${formatDuration(startTime(item) - start)}${took}`),
    ];
  };
  return [
    { key: 'name', label: 'What', kind: 'prose', unsortable: true, cell: described },
    {
      key: 'timestamp',
      label: timed.length > 0 ? `0 to ${formatDuration(length)}` : 'When',
      unsortable: true,
      cell: bar,
    },
  ];
}

export const operationTab: Tab = async (app, { fields }, signal) => {
  const id = fields.rows.find(({ field }) => field === 'operation_id')?.value;
  if (typeof id !== 'string')
    return () => emptyState('This request has no operation id, so related records cannot be found.');
  const { rows, notices } = await app.call('operation', { id }, signal);
  return () => [
    notices.map((text) => notice(text)),
    table(app, {
      id: 'operation',
      label: 'The operation on a timeline',
      columns: timeline(rows),
      rows,
      open: { hint: 'Opens its log line', run: ({ file, line }) => app.act('reveal', { place: { file, line } }) },
    }),
    rows.every(({ kind }) => kind === 'request') &&
      h('p', { class: 'muted' }, 'The loaded logs contain no dependencies, exceptions or traces for this operation.'),
  ];
};
