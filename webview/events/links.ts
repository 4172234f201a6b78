import type { CitedRecord } from '../../common/protocol/declarations';
import type { Filter } from '../../common/protocol/filter';
import type { App } from '../app';

/** Goes to the Events view, and opens an event or trace there. A narrower filter is a drill-down. */
export function showRecord(app: App, record: (CitedRecord & { group?: string }) | undefined, filter?: Filter): void {
  app.go({ view: 'events', filter, options: { record }, pages: { occurrences: {} } });
}
