import { describeNoise } from '../../common/eventLabels';
import { takePage } from '../../common/paging';
import type { CellResult } from '../../common/protocol/notebook';
import type { RowOf } from '../../common/protocol/reports';
import { rowObjects } from '../../common/resultSet';
import type { SiteNames } from '../../common/siteNames';
import { type Child, h } from '../dom';
import type { Clock } from '../../common/clock';
import { eventGroupColumns } from '../widgets/eventColumns';
import { table } from '../widgets/table';
import type { OutputHost } from './content';

type Group = RowOf<'events'>;

/** The result of `%events`, with its noise folded. A row opens the latest event of its group as text. */
export function eventGroups(host: OutputHost, clock: Clock, result: CellResult, pageRows: number): Child {
  const all = rowObjects<Group>(result);
  const draw = (id: string, label: string, groups: Group[]): Child =>
    groups.length > 0 &&
    table(host, {
      ...{ id, label, pageRows },
      columns: eventGroupColumns(clock, result.about.siteNames as SiteNames | undefined),
      ...takePage(groups, { ...host.pages[id], limit: pageRows }),
      open: {
        hint: 'Opens its latest event as text',
        run: ({ file, record }) => host.act({ type: 'reveal', place: { file, record } }),
      },
    });
  const noise = all.filter(({ is_noise }) => is_noise);
  const summary = h('summary', { class: 'muted' }, describeNoise(noise.reduce((sum, { count }) => sum + count, 0)));
  return [
    draw(
      'events',
      'Events',
      all.filter(({ is_noise }) => !is_noise),
    ),
    // Sorting or turning a page draws the result again, which must not fold it.
    noise.length > 0 && h('details', { open: 'noise' in host.pages }, summary, draw('noise', 'Other events', noise)),
  ];
}
