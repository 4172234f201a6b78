import { printable } from '../../common/plainText';
import type { EntryKey } from '../../common/protocol/reports';
import type { App } from '../app';
import { type Child, h } from '../dom';
import { type LoadedRecord, loadRecord } from '../events/records';
import type { Tab } from './tab';

/** Loads the failed start, the exceptions and the traces that belong to a request. */
export async function loadEvidence(app: App, entry: EntryKey, signal: AbortSignal): Promise<LoadedRecord[]> {
  if (!app.hasEvents) return [];
  const { rows } = await app.call('entryEvidence', { entry }, signal);
  const load = async ({ kind, file, record }: (typeof rows)[number]): Promise<LoadedRecord> => {
    const loaded = await loadRecord(app, { kind: kind === 'trace' ? kind : 'event', file, record }, signal);
    // The event that says most about a failed start is often the crash that it caused.
    return kind === 'failed-start' ? { ...loaded, title: 'Failed start' } : loaded;
  };
  return Promise.all(rows.map(load));
}

/** The reason in one line, above the fields, so that nobody has to know of the tab. */
export function whyPreview(app: App, [first]: LoadedRecord[]): Child {
  if (!first) return undefined;
  return h(
    'button',
    {
      type: 'button',
      class: 'why-preview',
      'data-focus': 'why',
      title: 'Show the whole reason',
      onclick: () => app.choose({ detailsTab: 'why' }),
    },
    first.symbol(),
    h('span', { class: 'event-summary' }, h('strong', {}, `${printable(first.title)}: `), printable(first.summary)),
  );
}

export const whyTab: Tab =
  async (_, { evidence }) =>
  (clock) =>
    evidence.map((one) =>
      h('div', { class: 'evidence' }, h('h3', {}, one.symbol(), printable(one.title)), one.draw(clock)),
    );
