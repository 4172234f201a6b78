import { Clock } from '../../../common/clock';
import type { ViewerZone } from '../../../common/protocol/reports';
import type { Field } from '../../formats/fields';
import { decode as explain } from '../../formats/meanings/decoding';
import { readNumber, readText } from '../../formats/text/entryValues';
import type { LineParser } from '../../formats/text/parser';
import type { DocumentSettings } from '../document/logDocument';
import { isUnanswered } from '../entries';
import { paragraph } from './markdown';

export type HoverSettings = DocumentSettings & { timeZone?: string };

/** A setting that names no zone counts as none here. The panel reports the mistake. */
function findChosenZone(timeZone: string | undefined, moment: number): ViewerZone | undefined {
  try {
    const clock = new Clock(timeZone?.trim());
    return clock.isUtc ? undefined : { offsetMs: clock.offset(moment || 0), isChosen: true, name: clock.zone };
  } catch {
    return undefined;
  }
}

/** Explains one value of the entry that `parser` has just read, as paragraphs of Markdown. */
export function decode(field: Field, index: number, parser: LineParser, settings: HoverSettings): string[] {
  // Use the cell's own text, because `requests` may keep only part of it or have no column for it.
  const { values } = parser.entry;
  const own = values.isAbsent(index) ? undefined : values.text(index);
  const isNumeric = field.kind === 'integer' || field.kind === 'duration';
  if (own !== undefined && isNumeric && Number.isNaN(readNumber(parser, field.column))) return [];
  return explain(field.column, {
    text: (column) => (column === field.column ? own : readText(parser, column)),
    number: (column) => readNumber(parser, column),
    timestamp: parser.entry.timestamp,
    producer: parser.producer?.id,
    isUnanswered: isUnanswered(parser),
    hasUnknownZone: Boolean(parser.layout?.local) && !settings.read.localTimeZone,
    slowMs: settings.slowMs,
    zone: findChosenZone(settings.timeZone, parser.entry.timestamp),
  }).map(paragraph);
}
