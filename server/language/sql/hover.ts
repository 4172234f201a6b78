import { type Hover, MarkupKind } from 'vscode-languageserver/node';
import type { SchemaRow } from '../../../common/protocol/analysis';
import { counted } from '../../../common/units';
import { findNote } from './columnNotes';
import { columnsInScope, pathBefore, candidatePaths } from './names';

/** Only names made of word characters can match, so nothing from a log can act as Markdown here. */
export function hoverSql(schema: SchemaRow[], text: string, offset: number): Hover | null {
  const path = pathBefore(text, offset + (/^\w*/.exec(text.slice(offset, offset + 200))?.[0].length ?? 0));
  const columns = columnsInScope(schema, text, offset);
  const column = candidatePaths(path).flatMap(
    (name) => columns.find((row) => row.column.toLowerCase() === name) ?? [],
  )[0];
  const table = schema.filter((row) => row.table.toLowerCase() === path && !row.column.includes('.'));
  let heading: string;
  if (table.length > 0) heading = `\`${table[0].table}\`: table of ${counted(table.length, 'column')}`;
  else if (column) heading = `\`${column.table}.${column.column}\`: \`${column.type}\``;
  else return null;
  const note = table.length > 0 ? findNote(table[0].table) : findNote(column.column, column.table);
  return { contents: { kind: MarkupKind.Markdown, value: note ? `${heading}\n\n${note}` : heading } };
}
