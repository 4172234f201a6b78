import type { MarkKind } from '../../common/protocol/editor';
import { isClientsDoing } from '../formats/meanings/reasons';
import { HTTPERR, W3CLOGGER } from '../formats/producers';
import { readNumber, findColumn, readText } from '../formats/text/entryValues';
import type { Layout } from '../formats/text/layout';
import type { LineParser } from '../formats/text/parser';

/** Questions about the entry that a parser has just read. */

/** Without a date field, entries take their date from the header. */
export function hasDates(layout: Layout | undefined): boolean {
  return layout !== undefined && (layout.date >= 0 || layout.datetime >= 0);
}

/** Returns the stem, or `cs-uri` without its query if no stem is logged. Reports do the same. */
export function readResource(parser: LineParser): string | undefined {
  const hasStem = parser.row ?? (parser.layout && findColumn(parser.layout, 'cs_uri_stem') >= 0);
  return hasStem ? readText(parser, 'cs_uri_stem') : readText(parser, 'cs_uri')?.split('?', 1)[0];
}

/** Whether a request was logged without a status, which is an error. This is a port of the rule in `sql/meaning.ts`. */
export function isUnanswered(parser: LineParser): boolean {
  const { layout, producer } = parser;
  if (!layout || findColumn(layout, 'sc_status') < 0 || !Number.isNaN(readNumber(parser, 'sc_status'))) return false;
  if (producer?.id === HTTPERR.id) return (readText(parser, 'cs_method') ?? readResource(parser)) !== undefined;
  return producer?.id === W3CLOGGER.id;
}

/** Lists the values to highlight, with their positions. */
export function markedValues(parser: LineParser, slowMs: number): { kind: MarkKind; index: number }[] {
  const { layout, entry } = parser;
  const marks: { kind: MarkKind; index: number }[] = [];
  if (!layout) return marks;
  // A table may have several columns for one value, of which a row fills one.
  const filled = (role: string): number | undefined =>
    layout.table?.heading.places[role]?.find((at) => !entry.values.isAbsent(at));
  const index = filled('sc_status') ?? filled('success') ?? findColumn(layout, 'sc_status');
  const duration = filled('time_taken') ?? layout.duration;
  const status = readNumber(parser, 'sc_status');
  const isError = status >= 500 || (parser.row?.request?.failed ?? status >= 400);
  if (isError) marks.push({ kind: status >= 400 && status < 500 ? 'clientError' : 'serverError', index });
  else if (isUnanswered(parser))
    marks.push({ kind: isClientsDoing(readText(parser, 's_reason')) ? 'clientError' : 'serverError', index });
  if (status !== 101 && duration >= 0 && entry.numbers[duration] >= slowMs)
    marks.push({ kind: 'slowRequest', index: duration });
  return marks;
}

export function isWanted(kind: MarkKind, wanted: 'error' | 'slow'): boolean {
  return (kind === 'slowRequest') === (wanted === 'slow');
}
