import { printable } from '../../common/plainText';
import type { EntryKey, ViewerZone } from '../../common/protocol/reports';
import type { App } from '../app';
import { type Child, h } from '../dom';
import type { Part } from '../part';
import type { Options } from '../state';
import { Clock } from '../../common/clock';
import { placeLabel } from '../widgets/columns';
import { tabList } from '../widgets/tabList';
import { iconButton, link } from '../widgets/toolkit';
import { revealEntry } from './entries';
import { fieldsTab } from './fieldsTab';
import { grid } from './list';
import { neighboursTab, sessionTab } from './nearbyTabs';
import { operationTab } from './operationTab';
import { recordTab } from './recordTab';
import type { SelectedEntry, Tab } from './tab';
import { loadEvidence, whyTab } from './whyTab';

type TabName = Options['detailsTab'];

const TABS: Record<TabName, { label: string; load: Tab; isForTelemetry?: true }> = {
  fields: { label: 'Fields', load: fieldsTab },
  why: { label: 'Why', load: whyTab },
  operation: { label: 'Operation', load: operationTab, isForTelemetry: true },
  record: { label: 'Record', load: recordTab, isForTelemetry: true },
  session: { label: 'Session', load: sessionTab },
  neighbours: { label: 'Neighbours', load: neighboursTab },
};

function tabsFor({ fields: { source }, evidence }: SelectedEntry): [TabName, string][] {
  const names = (Object.keys(TABS) as TabName[]).filter((name) => source !== 'logs' || !TABS[name].isForTelemetry);
  return names.filter((name) => name !== 'why' || evidence.length > 0).map((name) => [name, TABS[name].label]);
}

function closeDetails(app: App): void {
  app.choose({ entry: undefined });
  grid.focus();
}

export function detailsPart(app: App, clock: Clock, entry: EntryKey): Part {
  const { detailsTab, sessionKey } = app.options;
  const { localTime } = app.state;
  const zone: ViewerZone = {
    offsetMs: (clock.isUtc ? new Clock('local') : clock).offset(Date.parse(entry.timestamp ?? '') || 0),
    isChosen: !clock.isUtc,
    name: clock.isUtc || localTime ? undefined : clock.zone,
  };
  const part: Part<SelectedEntry & { tab: TabName; draw(clock: Clock): Child }> = {
    id: 'details',
    title: 'Details',
    request: [entry, detailsTab, sessionKey, app.settings, zone],
    isFixed: ['fields', 'why', 'record'].includes(detailsTab),
    async load(signal) {
      const [fields, evidence] = await Promise.all([
        app.call('entry', { entry, slowMs: app.settings.slowMs, zone }, signal),
        loadEvidence(app, entry, signal),
      ]);
      const selected = { entry, fields, evidence };
      const tab = tabsFor(selected).some(([name]) => name === detailsTab) ? detailsTab : 'fields';
      return { ...selected, tab, draw: await TABS[tab].load(app, selected, signal) };
    },
    heading({ fields }) {
      const method = fields.rows.find(({ field }) => field === 'method')?.value;
      return printable([method, entry.resource].filter(Boolean).join(' ')) || 'Entry';
    },
    controls: () => iconButton('close', 'Close the details (Escape)', () => closeDetails(app)),
    onEscape: () => closeDetails(app),
    render: ({ tab, draw, ...selected }) => [
      h(
        'div',
        { class: 'details-bar' },
        tabList('Details', 'details', tabsFor(selected), tab, (name) => app.choose({ detailsTab: name })),
        link(placeLabel(entry), () => revealEntry(app, entry), {
          'aria-description': 'Opens its log line',
          'data-focus': 'line',
        }),
      ),
      h('div', { id: 'details', role: 'tabpanel', 'aria-label': TABS[tab].label, 'data-scroll': tab }, draw(clock)),
    ],
  };
  return part;
}
