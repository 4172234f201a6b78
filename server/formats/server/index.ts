import type { RecordFormat } from '../records';
import { configurationToRows } from './configuration';
import type { RecordFormatId } from './detect';
import { type WindowsEvent, eventToRows } from './events';
import { findXmlEvents } from './eventXml';
import { findEvtxEvents } from './evtx';
import { traceToRows } from './traces';
import { type XmlElement, findDocument } from './xml';

/** What a Windows server records beside its web logs. */
export const RECORD_FORMATS: Record<RecordFormatId, RecordFormat> = {
  eventXml: {
    name: 'event logs',
    producer: 'Event log (XML)',
    tables: ['server_events'],
    findRecords: findXmlEvents,
    toRows: eventToRows,
  } satisfies RecordFormat<WindowsEvent>,
  evtx: {
    name: 'event logs',
    producer: 'Event log (.evtx)',
    tables: ['server_events'],
    findRecords: findEvtxEvents,
    toRows: eventToRows,
  } satisfies RecordFormat<WindowsEvent>,
  trace: {
    name: 'failed request traces',
    producer: 'Failed request trace',
    tables: ['request_traces', 'trace_steps'],
    findRecords: findDocument,
    toRows: traceToRows,
  } satisfies RecordFormat<XmlElement>,
  configuration: {
    name: 'IIS configurations',
    producer: 'IIS configuration',
    tables: ['sites', 'site_applications'],
    findRecords: findDocument,
    toRows: configurationToRows,
  } satisfies RecordFormat<XmlElement>,
};
