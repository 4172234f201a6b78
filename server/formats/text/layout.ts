import type { TimeUnit } from '../../../common/time';
import type { Field } from '../fields';
import { FORWARDED_COLUMN } from '../forwarding';
import type { Producer } from '../producers';
import type { HeadingRow } from '../tables/delimited';
import type { LogFormat } from './logFormat';
import type { ExtraField } from './ncsaExtras';

/** `configured` lines follow the log format of the settings, and those of a `table` a heading row. */
export type Syntax = 'w3c' | 'native' | 'ncsa' | 'configured' | 'table';

/** What a log's first entries show, and its header does not say. */
export interface Sampled {
  /** Set if the entries under these `#Fields` are commands of another service than the web. */
  service?: { name: 'ftp' | 'smtp'; fields?: string };
  isInSeconds?: boolean;
  /** A custom field that holds the addresses of clients. */
  clientColumn?: string;
}

/** Everything in a header that decides how the entries under it are read. */
export interface LayoutSource {
  syntax: Syntax;
  /** What follows `#Fields:`, or the heading row. */
  fields?: string;
  /** The name of the default layout that was assumed, if no header declared the fields. */
  inferred?: string;
  software?: string;
  hasStartDate?: boolean;
  localTime?: boolean;
  /** The extra fields that were found in NCSA lines. */
  extraFields?: ExtraField[];
  sampled?: Sampled;
}

export interface Layout {
  syntax: Syntax;
  fields: Field[];
  producer: Producer;
  inferred?: string;
  table?: HeadingRow;
  logFormat?: LogFormat;
  /** Columns that have a place in the layout, but that no line has filled. */
  unfilled?: string[];
  /** The unit in which the duration field is written. */
  unit: TimeUnit;
  /** Whether the user set that unit, so that it wins over one that a line names. */
  isUnitSet?: boolean;
  /** Whether times are local and carry no offset. */
  local: boolean;
  isRequestLog: boolean;
  /** Positions of the fields that the parser reads itself; -1 when absent. */
  date: number;
  time: number;
  datetime: number;
  method: number;
  client: number;
  duration: number;
  integers: number[];
  /** The custom fields that may hold the client's address. */
  clientCandidates?: Field[];
  /** The position of a field that is read as X-Forwarded-For although it has another name. */
  forwarded?: number;
  /** What was assumed to read this layout, in words for the user. */
  notices: string[];
}

export const NATIVE_FIELDS =
  'c-ip cs-username date-local time-local s-sitename s-computername s-ip time-taken cs-bytes sc-bytes ' +
  'sc-status sc-win32-status cs-method cs-uri-stem cs-uri-query';

/** The columns of `requests` that entries of this layout fill. */
export function filledColumns({ fields, unfilled, forwarded }: Layout): string[] {
  const columns: string[] = [];
  // This runs for each file, and `flatMap` takes several times as long.
  for (const { column, kind } of fields) {
    if (unfilled?.includes(column)) continue;
    columns.push(kind === 'date' || kind === 'time' || kind === 'datetime' ? 'timestamp' : column);
    if (kind === 'uri') columns.push('cs_uri_stem', 'cs_uri_query');
  }
  return forwarded === undefined ? columns : [...columns, FORWARDED_COLUMN];
}
