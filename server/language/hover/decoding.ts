import type { Field } from '../../formats/fields';
import { decode as explain } from '../../formats/meanings/decoding';
import { numberOf, textOf } from '../../formats/text/entryValues';
import type { LogParser } from '../../formats/text/parser';
import type { DocumentSettings } from '../document/logDocument';
import { isUnanswered } from '../entries';
import { paragraph } from './markdown';

/** What a value of the entry that `parser` has just read means, as paragraphs of Markdown. */
export function decode(field: Field, index: number, parser: LogParser, settings: DocumentSettings): string[] {
  // A table's cell may hold more than its column of `requests` takes from it, or have no such column.
  const { values } = parser.entry;
  const own = values.isAbsent(index) ? undefined : values.text(index);
  const isNumeric = field.kind === 'integer' || field.kind === 'duration';
  if (own !== undefined && isNumeric && Number.isNaN(numberOf(parser, field.column))) return [];
  return explain(field.column, {
    text: (column) => (column === field.column ? own : textOf(parser, column)),
    number: (column) => numberOf(parser, column),
    timestamp: parser.entry.timestamp,
    producer: parser.producer?.id,
    isUnanswered: isUnanswered(parser),
    hasUnknownZone: Boolean(parser.layout?.local) && !settings.read.localTimeZone,
    slowMs: settings.slowMs,
  }).map(paragraph);
}
