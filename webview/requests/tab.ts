import type { EntryKey, ReportResult } from '../../common/protocol/reports';
import type { App } from '../app';
import type { Child } from '../dom';
import type { LoadedRecord } from '../events/records';
import type { Clock } from '../../common/clock';

/** The request whose details are shown. */
export interface SelectedEntry {
  entry: EntryKey;
  fields: ReportResult<'entry'>;
  /** Its failed start, exceptions and traces. */
  evidence: LoadedRecord[];
}

/** One tab of the details. It loads its data, and returns a function that draws it. */
export type Tab = (app: App, selected: SelectedEntry, signal: AbortSignal) => Promise<(clock: Clock) => Child>;
