import type { ViewName } from '../../common/protocol/panel';
import type { App } from '../app';
import type { Child } from '../dom';
import { tabList } from '../widgets/tabList';

const TABS: [ViewName, string][] = [
  ['overview', 'Overview'],
  ['errors', 'Errors'],
  ['events', 'Events'],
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

const VIEWS_WITHOUT_REQUESTS: ViewName[] = ['overview', 'events', 'query', 'schema', 'files'];

/** Whether the loaded files give a view anything to show. Files and Events can also say what is missing. */
export function canShow(app: App, view: ViewName): boolean {
  if (!app.coverage) return false;
  if (app.hasOnlyEvents) return VIEWS_WITHOUT_REQUESTS.includes(view);
  return app.coverage.sources.length > 0 || view === 'files' || view === 'events';
}

export function viewTitle(view: ViewName): string {
  return TABS.find(([name]) => name === (PARENTS[view] ?? view))?.[1] ?? '';
}

export function tabBar(app: App): Child {
  const { view } = app.here;
  const hasPlaces = app.coverage?.sources.some(({ logged }) =>
    ['country', 'city', 'c_ip'].some((column) => logged.includes(column)),
  );
  const isOffered = (name: ViewName): boolean => {
    if (app.hasOnlyEvents) return canShow(app, name);
    return name === 'events' ? app.hasEvents : name !== 'locations' || hasPlaces === true;
  };
  const tabs = TABS.filter(([name]) => isOffered(name) || name === (PARENTS[view] ?? view));
  return tabList('Reports', 'view', tabs, PARENTS[view] ?? view, (name) => app.go({ view: name }));
}
