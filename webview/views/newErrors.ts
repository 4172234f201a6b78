import type { Clock } from '../../common/clock';
import { FAILURE_HEADINGS } from '../../common/failureKinds';
import { type Filter, equals, narrowed } from '../../common/protocol/filter';
import type { ReportParams, ReportResult } from '../../common/protocol/reports';
import { counted } from '../../common/units';
import type { App } from '../app';
import { type Child, h } from '../dom';
import { type Part, createPart } from '../part';
import { errorColumns } from '../widgets/columns';
import { emptyState } from '../widgets/messages';
import { currentPage, table } from '../widgets/table';
import { errorConditions } from './errors';
import { foldLink, groupingField, isUnfolded } from './sharedParts';

const HARMLESS = 'new-errors-harmless';
const HARMLESS_KINDS = Object.entries(FAILURE_HEADINGS).flatMap(([kind, { folded }]) => (folded ? kind : []));

/** The errors that only the second period has. Scanners try new paths all the time, so their probes are folded away. */
export function newErrorsParts(app: App, clock: Clock, comparison: ReportParams<'newErrors'>): Part[] {
  const field = groupingField(app.options.by);
  const filterOf = (id: string): Filter =>
    narrowed(
      comparison.filter,
      HARMLESS_KINDS.map((value) => ({ field: 'failure', operator: id === HARMLESS ? '=' : '!=', value })),
    );
  const drawTable = (id: string, { rows, total }: ReportResult<'newErrors'>): Child =>
    table(app, {
      id,
      label: id === HARMLESS ? 'New harmless errors' : 'New errors',
      columns: errorColumns(clock, field),
      rows,
      total,
      open: {
        hint: 'Lists its requests',
        run: (row) =>
          app.go({
            view: 'requests',
            filter: narrowed({ ...comparison.filter, ...comparison.after }, [
              equals('error', true),
              ...errorConditions(row, field),
            ]),
          }),
      },
    });
  const params = (id: string): ReportParams<'newErrors'> => ({
    ...comparison,
    filter: filterOf(id),
    page: currentPage(app, id),
  });
  return [
    createPart(app, 'newErrors', params('new-errors'), {
      id: 'new-errors',
      title: 'New errors',
      heading: ({ total, isComparable }) =>
        isComparable ? counted(total, 'new kind of error', 'new kinds of error') : 'New errors',
      render: (result) =>
        result.isComparable &&
        (result.total === 0
          ? emptyState(
              'Apart from harmless ones, every error of the second period also occurred in the first.',
              'check',
            )
          : drawTable('new-errors', result)),
    }),
    createPart(app, 'newErrors', params(HARMLESS), {
      id: HARMLESS,
      shown: isUnfolded(app, HARMLESS),
      share: undefined,
      repeats: 'notices',
      render: (result) =>
        result.isComparable &&
        result.total > 0 && [
          foldLink(app, HARMLESS, [
            h('strong', {}, counted(result.total, 'new kind of harmless error', 'new kinds of harmless error')),
            h('span', { class: 'muted' }, "scanners' probes, sign-in handshakes, and files such as favicon.ico"),
          ]),
          isUnfolded(app, HARMLESS) && drawTable(HARMLESS, result),
        ],
    }),
  ];
}
