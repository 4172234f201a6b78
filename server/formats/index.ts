import type { Format } from './format';
import { DELIMITED, JSON_TABLE } from './tables';
import { TELEMETRY } from './telemetry';
import { TEXT } from './text';

/** The first format that recognises a file wins. Text logs come last, because their layouts may be guessed. */
export const FORMATS = {
  telemetry: TELEMETRY,
  jsonTable: JSON_TABLE,
  delimited: DELIMITED,
  text: TEXT,
} satisfies Record<string, Format>;

export type FormatId = keyof typeof FORMATS;
