import type { ViewName } from '../../common/protocol/panel';
import type { App } from '../app';
import type { Child } from '../dom';
import { tabList } from '../widgets/tabList';

const TABS: [ViewName, string][] = [
  ['overview', 'Overview'],
  ['errors', 'Errors'],
  ['slowest', 'Slowest'],
  ['latency', 'Latency'],
  ['sessions', 'Sessions'],
  ['requests', 'Requests'],
  ['traffic', 'Traffic'],
  ['locations', 'Locations'],
  ['compare', 'Compare'],
  ['query', 'SQL'],
  ['files', 'Files'],
];

/** Views that are reached from another, whose tab stays selected. */
const PARENTS: Partial<Record<ViewName, ViewName>> = { resource: 'slowest', schema: 'query' };

export function viewTitle(view: ViewName): string {
  return TABS.find(([name]) => name === (PARENTS[view] ?? view))?.[1] ?? '';
}

export function tabBar(app: App): Child {
  const { view } = app.here;
  const hasPlaces = app.coverage?.sources.some(({ logged }) =>
    ['country', 'city', 'c_ip'].some((column) => logged.includes(column)),
  );
  const tabs = TABS.filter(([name]) => name !== 'locations' || hasPlaces || view === name);
  return tabList('Reports', 'view', tabs, PARENTS[view] ?? view, (name) => app.go({ view: name }));
}
