import type { Format } from './format';
import { DELIMITED, JSON_TABLE } from './tables';
import { TELEMETRY } from './telemetry';
import { TEXT } from './text';

/** A file has the first format that knows it. Text logs are last, since their layouts may be guessed. */
export const FORMATS = {
  telemetry: TELEMETRY,
  jsonTable: JSON_TABLE,
  delimited: DELIMITED,
  text: TEXT,
} satisfies Record<string, Format>;

export type FormatId = keyof typeof FORMATS;
