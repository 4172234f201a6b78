import { printable } from '../../common/plainText';
import type { ReportResult, RowOf } from '../../common/protocol/reports';
import { counted, formatDuration } from '../../common/units';
import { type Child, h } from '../dom';
import { type Column, type TableHost, table } from '../widgets/table';
import { timelineBar } from '../widgets/timeline';

type Step = RowOf<'traceSteps'>;

/** A real trace has dozens of steps that take no time. Above this number of steps, those are folded. */
const MAX_UNFOLDED_STEPS = 12;
const INDENT_PX = 12;

/** The modules of a trace on a timeline. The step that set the error is marked. */
export function waterfall(host: TableHost, { rows, trace }: ReportResult<'traceSteps'>): Child {
  if (rows.length === 0) return h('p', { class: 'muted' }, 'This trace does not record its modules.');
  const failed = rows.findLast(
    ({ module, notification }) => module === trace.module && notification === trace.notification,
  );
  const length = rows.reduce(
    (end, step) => Math.max(end, step.start_ms + (step.duration_ms ?? 0)),
    trace.time_taken || 1,
  );
  const describe = (step: Step): Child => {
    const cell = h(
      'div',
      {},
      printable(step.module ?? ''),
      h(
        'div',
        { class: 'hint' },
        printable(step.notification ?? ''),
        step === failed && h('strong', { class: 'bad' }, ' set the error'),
      ),
    );
    cell.style.paddingLeft = `${step.depth * INDENT_PX}px`;
    return cell;
  };
  const columns: Column<Step>[] = [
    { key: 'module', label: 'Module', kind: 'prose', cell: describe },
    {
      key: 'start_ms',
      label: `0 to ${formatDuration(length)}`,
      cell: (step) => timelineBar(step.start_ms, step.duration_ms, length, step === failed ? 'failed' : 'request'),
    },
    {
      key: 'duration_ms',
      label: 'Took',
      kind: 'number',
      cell: ({ duration_ms }) => (duration_ms === null ? '–' : formatDuration(duration_ms)),
    },
  ];
  const draw = (steps: Step[], label: string): Child =>
    table(host, {
      id: 'steps',
      label,
      columns: columns.map((column) => ({ ...column, unsortable: true })),
      rows: steps,
    });
  // IIS itself can set the error, and then the stage is all that points to it.
  const isSuspect = (step: Step): boolean => (failed ? step === failed : step.notification === trace.notification);
  const notable = rows.filter((step) => isSuspect(step) || step.duration_ms !== 0);
  const isFolded = rows.length > MAX_UNFOLDED_STEPS && notable.length > 0 && notable.length < rows.length;
  const summary = `All ${counted(rows.length, 'step')}, including those under 1 ms`;
  return h(
    'div',
    { class: 'waterfall' },
    draw(isFolded ? notable : rows, 'The modules on a timeline'),
    isFolded && h('details', {}, h('summary', {}, summary), draw(rows, summary)),
  );
}
