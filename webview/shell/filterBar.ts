import { printable } from '../../common/plainText';
import { SOURCES, type Source } from '../../common/protocol/catalog';
import { ALL_TEXT, type Condition, type Operator, equals } from '../../common/protocol/filter';
import type { App } from '../app';
import { type Child, h } from '../dom';
import type { Clock } from '../../common/clock';
import { describeLength } from '../relativePeriod';
import { formatPeriod, withZone } from '../times';
import { icon } from '../widgets/icons';
import { type MenuItem, menuButton } from '../widgets/menu';
import { dropdown, iconButton, link } from '../widgets/toolkit';
import { openPeriodDialog } from './periodDialog';
import { isOnTimestamp } from './typedTimes';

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
  'held-open = false': 'no held-open connections',
  'weight > 0': 'no closed connections',
  'failure = server': 'server faults',
  'failure = missing': 'broken links',
  'failure = refused': 'refused or given up',
  'failure = unasked': 'tried unasked',
  'failure = handshake': 'handshakes',
  'failure = probe': "scanners' probes",
};

const HIDEABLE = { static: 'Static files', bot: 'Bots', monitor: 'Monitors', scanner: 'Scanners' };

function describeValue(app: App, { field, operator, value }: Condition): string {
  const { clock } = app;
  if (value === null) return 'absent';
  if (isOnTimestamp(field) && value.endsWith('Z') && Date.parse(value)) return withZone(clock, clock.full(value));
  // These two fields are compared as they were logged.
  if (!clock.isUtc && /^(date|time)$/i.test(field)) return `${printable(value)} UTC`;
  return printable(operator.includes('=') ? app.nameValue(field, value) : value);
}

function describe(app: App, condition: Condition): string {
  const { field, operator } = condition;
  const text = `${field === ALL_TEXT ? 'any field' : field} ${OPERATOR_SIGNS[operator]} ${describeValue(app, condition)}`;
  return PLAIN_WORDS[text] ?? text;
}

function describePeriod({ filter: { from, to }, relativeMs }: App, clock: Clock): string | undefined {
  if (relativeMs) return describeLength(relativeMs);
  if (from && to) return formatPeriod(clock, from, to);
  return from ? withZone(clock, `from ${clock.short(from)}`) : to && withZone(clock, `before ${clock.short(to)}`);
}

function chip(text: string, remove: () => void): HTMLElement {
  return h(
    'span',
    { class: 'chip', role: 'listitem', title: text },
    h('span', {}, text),
    iconButton('close', `Remove filter: ${text}`, remove),
  );
}

export function historyButtons(app: App): Child {
  const { back, forward } = app.state;
  return [
    iconButton('back', 'Back (Alt+Left)', () => app.step('back'), { disabled: back.length === 0 }),
    iconButton('forward', 'Forward (Alt+Right)', () => app.step('forward'), { disabled: forward.length === 0 }),
  ];
}

const others = (app: App, field: string): Condition[] => app.filter.conditions.filter((one) => one.field !== field);
const setConditions = (app: App, conditions: Condition[]): void => app.go({ filter: { ...app.filter, conditions } });

function hideItem(app: App, field: string, label: string): MenuItem {
  const isHidden = (): boolean =>
    app.filter.conditions.some((one) => one.field === field && one.operator === '=' && one.value === 'false');
  const run = (): void => setConditions(app, [...others(app, field), ...(isHidden() ? [] : [equals(field, false)])]);
  return { label, checked: isHidden(), run };
}

/** `sites` are those of the chosen source, whatever the rest of the filter says. */
export function filterControls(app: App, clock: Clock, sites: string[]): Child {
  const { filter } = app;
  const sources = (app.coverage?.sources ?? [])
    .filter(({ logged }) => logged.length > 0)
    .map(({ source }): [Source | 'all', string] => [source, SOURCES[source]]);
  const typed = filter.conditions.find(({ field, operator }) => field === 'site' && operator === '=')?.value ?? '';
  const named = sites.map((id): [string, string] => [id, printable(app.nameValue('site', id))]);
  const site = named.find(([, name]) => name.toLowerCase() === typed.toLowerCase())?.[0] ?? typed;
  return [
    sources.length > 1 &&
      dropdown('Source', [...sources, ['all', 'All (may count twice)']], filter.source ?? sources[0][0], (source) =>
        app.go({ filter: { ...filter, source, conditions: others(app, 'site') } }),
      ),
    sites.length > 1 &&
      dropdown('Site', [['', 'All sites'], ...named], site, (name) =>
        setConditions(app, [...others(app, 'site'), ...(name ? [equals('site', name)] : [])]),
      ),
    link([icon('clock'), 'Period'], () => openPeriodDialog(app, clock), { class: 'tool', 'data-focus': 'period' }),
    !app.hasOnlyEvents &&
      menuButton('Hide', () => Object.entries(HIDEABLE).map(([field, label]) => hideItem(app, field, label))),
  ];
}

export function filterChips(app: App, clock: Clock): Child {
  const { filter } = app;
  const period = describePeriod(app, clock);
  const chips = [
    period && chip(period, () => app.go({ filter: { ...app.filter, from: undefined, to: undefined } })),
    ...filter.conditions.map((condition, at) =>
      chip(describe(app, condition), () => setConditions(app, filter.conditions.toSpliced(at, 1))),
    ),
  ].filter(Boolean);
  return (
    chips.length > 0 && [
      h('span', { class: 'chip-list', role: 'list', 'aria-label': 'Active filters' }, chips),
      link('Clear', () => app.go({ filter: { source: filter.source, conditions: [] } }), {
        'aria-label': 'Clear all filters',
      }),
    ]
  );
}
