import { type Hover, MarkupKind, type Position } from 'vscode-languageserver/node';
import type { Span } from '../../../common/protocol/editor';
import type { Field } from '../../formats/fields';
import type { Layout } from '../../formats/text/layout';
import type { LogDocument } from '../document/logDocument';
import type { ParsedLine } from '../document/parsedLine';
import { describeField } from '../fieldMeanings';
import { toRange } from '../ranges';
import { type HoverSettings, decode } from './decoding';
import { bold, inert } from './markdown';

export async function hover(
  document: LogDocument,
  { line, character }: Position,
  timeZone?: string,
): Promise<Hover | null> {
  const describe = (parsed: ParsedLine): Hover | undefined =>
    parsed.isDirective ? overName(parsed, character) : overValue(parsed, character, { ...document.settings, timeZone });
  return (await document.at(line, describe)) ?? null;
}

function overName(parsed: ParsedLine, character: number): Hover | undefined {
  const { layout } = parsed.parser;
  const names = parsed.fieldNames;
  const index = names.findIndex(({ start, end }) => start <= character && character <= end);
  if (!layout || index < 0) return undefined;
  const field = layout.fields[index];
  const column = ['date', 'time', 'datetime'].includes(field.kind) ? 'timestamp' : field.column;
  // A column's name has only letters, digits and underscores, so it needs no escaping.
  const inQueries = layout.isRequestLog ? `; in queries, \`${column}\`` : '';
  return buildHover(names[index], [
    heading(field, layout),
    `Field ${index + 1} of ${names.length}, read as ${inert(layout.producer.name)}${inQueries}`,
  ]);
}

function overValue(parsed: ParsedLine, character: number, settings: HoverSettings): Hover | undefined {
  const { parser, kind } = parsed;
  const { layout, problem } = parser;
  const index = parsed.valueAt(character);
  const field = layout?.fields[index];
  if ((kind === 'entry' || parser.row) && layout && field)
    return buildHover(parsed.value(index), [
      heading(field, layout, parser.row?.request?.unit),
      ...decode(field, index, parser, settings),
    ]);
  if (!problem) return undefined;
  const cause = `Left out of reports: ${inert(problem.unnumbered ?? problem.message)}`;
  if (!layout || !field) return buildHover(parsed.whole, [cause]);
  // If the line has too few or too many values, the position is only a hint.
  return buildHover(parsed.value(index), [(parsed.layout ? '' : 'By its position, ') + heading(field, layout), cause]);
}

/** `unit` is a parameter because it can differ between the rows of a gateway's log. */
function heading(field: Field, layout: Layout, unit = layout.unit): string {
  return `${bold(field.name)}: ${inert(describeField(field, { ...layout, unit }))}`;
}

function buildHover(span: Span, paragraphs: string[]): Hover {
  return { range: toRange(span), contents: { kind: MarkupKind.Markdown, value: paragraphs.join('\n\n') } };
}
