import type { TimeUnit } from '../../common/time';

/** A program that writes logs, and the conventions that its logs do not state. */
export interface Producer {
  /** The value of the `producer` column. */
  id: string;
  name: string;
  /** The unit of `time-taken`, if it is known. */
  unit?: TimeUnit;
  /** Whether quotes group a value. Where they do not, they are data. */
  quotes: boolean;
}

export interface Header {
  software: string;
  columns: ReadonlySet<string>;
  hasStartDate: boolean;
}

export const IIS_FTP: Producer = { id: 'iis-ftp', name: 'IIS FTP', unit: 'ms', quotes: false };
export const IIS_SMTP: Producer = { id: 'iis-smtp', name: 'IIS SMTP', unit: 'ms', quotes: false };
export const IIS_NATIVE: Producer = { id: 'iis-native', name: 'IIS native format', unit: 'ms', quotes: false };
export const NCSA: Producer = { id: 'ncsa', name: 'NCSA format', quotes: true };
export const IIS: Producer = { id: 'iis', name: 'IIS', unit: 'ms', quotes: false };
export const HTTPERR: Producer = { id: 'httperr', name: 'HTTPERR', unit: 'ms', quotes: false };
export const W3CLOGGER: Producer = { id: 'w3clogger', name: 'ASP.NET Core W3CLogger', unit: 'ms', quotes: false };
export const CLOUDFRONT: Producer = { id: 'cloudfront', name: 'CloudFront', unit: 's', quotes: false };
export const TOMCAT: Producer = { id: 'tomcat', name: 'Tomcat', unit: 's', quotes: true };
export const IIS_TABLE: Producer = { id: 'iis-table', name: 'IIS log saved as a table', unit: 'ms', quotes: true };
export const W3CIISLOG: Producer = { id: 'w3ciislog', name: 'W3CIISLog of Azure Monitor', unit: 'ms', quotes: true };
const ADVANCED_LOGGING: Producer = { id: 'advanced-logging', name: 'IIS Advanced Logging', unit: 'ms', quotes: true };
const UNKNOWN: Producer = { id: 'w3c', name: 'W3C format', quotes: true };

/** The first that matches wins. */
const W3C_PRODUCERS: readonly (Producer & { matches(header: Header): boolean })[] = [
  { ...HTTPERR, matches: (h) => h.columns.has('s_reason') },
  { ...CLOUDFRONT, matches: (h) => h.columns.has('x_edge_location') },
  { ...IIS_FTP, matches: (h) => h.columns.has('x_session') && h.columns.has('x_fullpath') },
  { ...ADVANCED_LOGGING, matches: (h) => /advanced logging/i.test(h.software) },
  { ...TOMCAT, matches: (h) => /tomcat/i.test(h.software) },
  { ...IIS, matches: (h) => /internet information|microsoft http/i.test(h.software) },
  { ...W3CLOGGER, matches: (h) => h.software === '' && h.hasStartDate },
];

export function detectProducer(header: Header): Producer {
  return W3C_PRODUCERS.find((producer) => producer.matches(header)) ?? UNKNOWN;
}

/** Whether a producer's requests went through IIS, so that advice about pools and modules applies. */
export function isIis(producerId: string | null | undefined): boolean {
  return [IIS, IIS_NATIVE, HTTPERR, ADVANCED_LOGGING, IIS_TABLE, W3CIISLOG].some(({ id }) => id === producerId);
}
