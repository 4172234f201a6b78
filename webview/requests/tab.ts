import type { EntryKey, ReportResult } from '../../common/protocol/reports';
import type { App } from '../app';
import type { Child } from '../dom';
import type { Clock } from '../times';

/** The request whose details are shown. */
export interface Subject {
  entry: EntryKey;
  fields: ReportResult<'entry'>;
}

/** One tab of the details: it asks for what it needs, and gives the way to draw that. */
export type Tab = (app: App, subject: Subject, signal: AbortSignal) => Promise<(clock: Clock) => Child>;
