import type { ViewName } from '../../common/protocol/panel';
import type { App } from '../app';
import { type Child, h, moveFocus } from '../dom';

const TABS: [ViewName, string][] = [
  ['overview', 'Overview'],
  ['errors', 'Errors'],
  ['slowest', 'Slowest'],
  ['latency', 'Latency'],
  ['sessions', 'Sessions'],
  ['requests', 'Requests'],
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
  const hasPlaces = app.coverage?.sources.some(({ logged }) => logged.includes('country') || logged.includes('city'));
  const tabs = TABS.filter(([name]) => name !== 'locations' || hasPlaces || view === name).map(([name, label]) => {
    const selected = name === (PARENTS[view] ?? view);
    const attributes = {
      role: 'tab',
      type: 'button',
      'aria-selected': String(selected),
      'aria-controls': 'view',
      tabindex: selected ? 0 : -1,
    };
    return h('button', { ...attributes, 'data-focus': name, onclick: () => app.go({ view: name }) }, label);
  });
  const onkeydown = (event: KeyboardEvent): boolean => moveFocus(event, tabs, 'ArrowLeft', 'ArrowRight');
  return h('div', { class: 'tabs', role: 'tablist', 'aria-label': 'Reports', onkeydown }, tabs);
}
