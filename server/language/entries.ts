import type { MarkKind } from '../../common/protocol/editor';
import { isClientsDoing } from '../formats/meanings/reasons';
import { HTTPERR, W3CLOGGER } from '../formats/producers';
import type { Layout } from '../formats/text/layout';
import type { LogParser } from '../formats/text/parser';

/** Questions about the entry that a parser has just read. */

const POSITIONS = new WeakMap<Layout, Map<string, number>>();

/** Where a column of `requests` stands in a layout; -1 when it is not logged. */
export function positionOf(layout: Layout, column: string): number {
  let positions = POSITIONS.get(layout);
  if (!positions) POSITIONS.set(layout, (positions = new Map(layout.fields.map((field, at) => [field.column, at]))));
  return positions.get(column) ?? -1;
}

/** Without a date field, entries are dated by their header. */
export function hasDates(layout: Layout | undefined): boolean {
  return layout !== undefined && (layout.date >= 0 || layout.datetime >= 0);
}

export function textOf({ layout, row, entry: { values } }: LogParser, column: string): string | undefined {
  if (row) return row.request?.columns[column]?.toString();
  const index = layout ? positionOf(layout, column) : -1;
  return index < 0 || values.isAbsent(index) ? undefined : values.text(index);
}

/** NaN when absent. */
export function numberOf({ layout, row, entry }: LogParser, column: string): number {
  if (row) return Number(row.request?.columns[column]);
  const index = layout ? positionOf(layout, column) : -1;
  return index < 0 ? NaN : entry.numbers[index];
}

/** As in reports: the stem, or where none is logged, `cs-uri` up to its query. */
export function resourceOf(parser: LogParser): string | undefined {
  const hasStem = parser.row ?? (parser.layout && positionOf(parser.layout, 'cs_uri_stem') >= 0);
  return hasStem ? textOf(parser, 'cs_uri_stem') : textOf(parser, 'cs_uri')?.split('?', 1)[0];
}

/** A request that was logged without a status, which is an error. The editor's twin of `sql/meaning.ts`. */
export function isUnanswered(parser: LogParser): boolean {
  const { layout, producer } = parser;
  if (!layout || positionOf(layout, 'sc_status') < 0 || !Number.isNaN(numberOf(parser, 'sc_status'))) return false;
  if (producer?.id === HTTPERR.id) return (textOf(parser, 'cs_method') ?? resourceOf(parser)) !== undefined;
  return producer?.id === W3CLOGGER.id;
}

/** The values that should stand out, with their positions. */
export function markedValues(parser: LogParser, slowMs: number): { kind: MarkKind; index: number }[] {
  const { layout, entry } = parser;
  const marks: { kind: MarkKind; index: number }[] = [];
  if (!layout) return marks;
  // A table may have several columns for one value, of which a row fills one.
  const filled = (role: string): number | undefined =>
    layout.table?.heading.places[role]?.find((at) => !entry.values.isAbsent(at));
  const index = filled('sc_status') ?? filled('success') ?? positionOf(layout, 'sc_status');
  const duration = filled('time_taken') ?? layout.duration;
  const status = numberOf(parser, 'sc_status');
  const isError = status >= 500 || (parser.row?.request?.failed ?? status >= 400);
  if (isError) marks.push({ kind: status >= 400 && status < 500 ? 'clientError' : 'serverError', index });
  else if (isUnanswered(parser))
    marks.push({ kind: isClientsDoing(textOf(parser, 's_reason')) ? 'clientError' : 'serverError', index });
  if (status !== 101 && duration >= 0 && entry.numbers[duration] >= slowMs)
    marks.push({ kind: 'slowRequest', index: duration });
  return marks;
}

export function isWanted(kind: MarkKind, wanted: 'error' | 'slow'): boolean {
  return (kind === 'slowRequest') === (wanted === 'slow');
}
