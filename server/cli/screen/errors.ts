import type { RowOf } from '../../../common/protocol/reports';
import { buildStatusLegend } from '../../../common/render/statusLegend';
import { sum } from '../../../common/statistics';
import { counted, formatCount } from '../../../common/units';
import type { ErrorsOfKind } from '../../analysis/errorsByKind';
import { chooseStatusStyle } from './columns';
import { type Screen, joinParagraphs } from './screen';
import { type ScreenColumn, formatTable } from './table';

type Row = RowOf<'errors'>;

function formatKind(screen: Screen, { kind, title, count, rows, total }: ErrorsOfKind, isChosen: boolean): string[] {
  const { label, entries } = buildStatusLegend(rows);
  const columns: ScreenColumn<Row>[] = [
    { heading: 'count', kind: 'figure', text: (row) => formatCount(row.count) },
    { heading: 'status', kind: 'fixed', text: label, style: ({ status }) => chooseStatusStyle(status) },
    { heading: 'resource', kind: 'name', text: ({ resource }) => resource ?? '-' },
    {
      heading: `last (${screen.clock.zone})`,
      kind: 'fixed',
      text: ({ last }) => (last === null ? '-' : screen.clock.full(last).slice(0, 16)),
    },
  ];
  const labelWidth = Math.max(...entries.map(([status]) => status.length));
  const rest = `${counted(total - rows.length, 'more row')} with ${counted(count - sum(rows, (row) => row.count), 'error')}`;
  return [
    screen.paint(screen.paint(`${title}: ${formatCount(count)}`, 'bold'), kind === 'server' ? 'red' : undefined),
    ...formatTable(screen, columns, rows),
    ...entries.flatMap(([status, meaning]) => screen.paragraph(meaning, `  ${status.padEnd(labelWidth)} = `, 'dim')),
    ...(total > rows.length
      ? screen.note(`Not shown: ${rest}. For more, add ${isChosen ? '--all' : `--filter failure=${kind}`}.`)
      : []),
  ];
}

/** Errors by kind, the most urgent first. The kinds that come without rows are only counted. */
export function formatErrors(screen: Screen, kinds: ErrorsOfKind[], requests: number, isKindChosen: boolean): string[] {
  if (requests === 0) return ['There are no requests, so there is nothing to judge.'];
  const errors = sum(kinds, ({ count }) => count);
  const hasFaults = errors === 0 || kinds.some(({ kind }) => kind === 'server');
  const headline = `${counted(errors, 'error')} in ${counted(requests, 'request')}.`;
  return joinParagraphs([
    screen.paragraph(hasFaults ? headline : `${headline} None of them is a server fault.`),
    ...kinds.filter(({ rows }) => rows.length > 0).map((kind) => formatKind(screen, kind, isKindChosen)),
    kinds
      .filter(({ rows }) => rows.length === 0)
      .flatMap(({ kind, title, count, folded }) =>
        screen.paragraph(
          `${title}: ${formatCount(count)} (${folded}). To list them, add --filter failure=${kind}.`,
          '- ',
        ),
      ),
  ]);
}
