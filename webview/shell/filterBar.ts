import { printable } from '../../common/plainText';
import { SOURCES, type Source } from '../../common/protocol/catalog';
import { type Condition, type Filter, type Operator, equals } from '../../common/protocol/filter';
import type { App } from '../app';
import { type Child, h } from '../dom';
import type { Clock } from '../times';
import { icon } from '../widgets/icons';
import { checkbox, dropdown, iconButton, link } from '../widgets/toolkit';
import { openConditionDialog, openPeriodDialog } from './filterDialogs';

const OPERATOR_SIGNS: Record<Operator, string> = {
  '=': '=',
  '!=': '≠',
  '>': '>',
  '>=': '≥',
  '<': '<',
  '<=': '≤',
  '~': 'contains',
  '!~': 'lacks',
};
const PLAIN_WORDS: Record<string, string | undefined> = {
  'error = true': 'errors only',
  'static = false': 'no static files',
  'bot = false': 'no bots',
  'monitor = false': 'no monitors',
  'scanner = false': 'no scanners',
  'scanner = true': 'scanners only',
  'handshake = false': 'no handshakes',
  'failure = server': 'server faults',
  'failure = missing': 'broken links',
  'failure = probe': "scanners' probes",
};

function describe({ field, operator, value }: Condition): string {
  const text = `${field} ${OPERATOR_SIGNS[operator]} ${value === null ? 'absent' : printable(value)}`;
  return PLAIN_WORDS[text] ?? text;
}

function describePeriod({ from, to }: Filter, clock: Clock): string | undefined {
  if (from && to) return clock.period(from, to);
  return from ? `from ${clock.short(from)}` : to && `before ${clock.short(to)}`;
}

function chip(text: string, remove: () => void): HTMLElement {
  return h(
    'span',
    { class: 'chip', role: 'listitem', title: text },
    h('span', {}, text),
    iconButton('close', `Remove filter: ${text}`, remove),
  );
}

/** `sites` are those of the chosen source, whatever the rest of the filter says. */
export function filterBar(app: App, clock: Clock, sites: string[]): Child {
  const { filter } = app;
  const withConditions = (conditions: Condition[]): void => app.go({ filter: { ...filter, conditions } });
  const others = (field: string): Condition[] => filter.conditions.filter((condition) => condition.field !== field);
  const includes = (field: string, label: string): HTMLElement => {
    const excluded = filter.conditions.some((condition) => condition.field === field && condition.value === 'false');
    return checkbox(
      label,
      !excluded,
      (include) => withConditions(include ? others(field) : [...others(field), equals(field, false)]),
      `Include ${label.toLowerCase()}`,
    );
  };

  const sources = (app.coverage?.sources ?? [])
    .filter(({ logged }) => logged.length > 0)
    .map(({ source }): [Source | 'all', string] => [source, SOURCES[source]]);
  const site =
    filter.conditions.find((condition) => condition.field === 'site' && condition.operator === '=')?.value ?? '';
  const period = describePeriod(filter, clock);
  const chips = [
    period && chip(period, () => app.go({ filter: { ...filter, from: undefined, to: undefined } })),
    ...filter.conditions.map((condition) =>
      chip(describe(condition), () => withConditions(filter.conditions.filter((other) => other !== condition))),
    ),
  ].filter(Boolean);

  return [
    h(
      'div',
      { class: 'filter-controls' },
      h(
        'span',
        { class: 'history' },
        iconButton('back', 'Back (Alt+Left)', () => app.step('back'), { disabled: app.state.back.length === 0 }),
        iconButton('forward', 'Forward (Alt+Right)', () => app.step('forward'), {
          disabled: app.state.forward.length === 0,
        }),
      ),
      sources.length > 1 &&
        dropdown('Source', [...sources, ['all', 'All (may count twice)']], filter.source ?? sources[0][0], (source) =>
          app.go({ filter: { ...filter, source, conditions: others('site') } }),
        ),
      sites.length > 1 &&
        dropdown('Site', [['', 'All sites'], ...sites.map((name): [string, string] => [name, name])], site, (name) =>
          withConditions(name ? [...others('site'), equals('site', name)] : others('site')),
        ),
      link([icon('clock'), 'Period'], () => openPeriodDialog(app, clock), { class: 'tool', 'data-focus': 'period' }),
      link([icon('plus'), 'Filter'], () => openConditionDialog(app), { class: 'tool', 'data-focus': 'filter' }),
      includes('static', 'Static files'),
      includes('bot', 'Bots'),
      includes('monitor', 'Monitors'),
      includes('scanner', 'Scanners'),
    ),
    chips.length > 0 &&
      h(
        'div',
        { class: 'chips' },
        h('span', { class: 'chip-list', role: 'list', 'aria-label': 'Active filters' }, chips),
        link('Clear', () => app.go({ filter: { source: filter.source, conditions: [] } }), {
          'aria-label': 'Clear all filters',
        }),
      ),
  ];
}
