import { type CompletionItem, CompletionItemKind, MarkupKind } from 'vscode-languageserver/node';
import type { SchemaRow } from '../../../common/protocol/analysis';
import { DUCKDB_DIALECT } from '../../sql/dialect';
import { findNote } from './columnNotes';
import { columnsInScope, pathBefore, candidatePaths } from './names';

const KEYWORDS =
  'SELECT,FROM,WHERE,GROUP BY,ORDER BY,HAVING,LIMIT,JOIN,WITH,DISTINCT,AND,OR,NOT,AS,DESC,IS NULL,IS NOT NULL,BETWEEN,LIKE,ILIKE,CASE'.split(
    ',',
  );
const FUNCTIONS =
  'count sum avg min max round coalesce date_trunc quantile_disc lower contains regexp_extract unnest'.split(' ');
const RESERVED = new Set(['end', 'table', 'column', 'order', 'group', 'from', 'to', 'default', 'desc']);

function item(label: string, kind: CompletionItemKind, detail?: string, table?: string): CompletionItem {
  const note = findNote(label, table);
  const isPlain = (/^[a-z_]\w*$/i.test(label) && !RESERVED.has(label.toLowerCase())) || /^"([^"]|"")*"$/.test(label);
  const documentation = note ? { kind: MarkupKind.Markdown, value: note } : undefined;
  return { label, kind, detail, documentation, insertText: isPlain ? undefined : DUCKDB_DIALECT.name(label) };
}

export function completeSql(schema: SchemaRow[], text: string, offset: number): CompletionItem[] {
  const path = pathBefore(text, offset);
  const tables = [...new Set(schema.map((row) => row.table))].map((table) =>
    item(table, CompletionItemKind.Struct, 'table'),
  );
  if (/\b(from|join)\s+\w*$/i.test(text.slice(Math.max(0, offset - 200), offset))) return tables;

  const columns = columnsInScope(schema, text, offset);
  const listChildren = (parent: string): CompletionItem[] => {
    const children = columns.filter(({ column }) => column.toLowerCase().startsWith(parent));
    const named = new Map(children.map((row) => [row.column.slice(parent.length), row]));
    return [...named]
      .filter(([name]) => /^([^.]*|"([^"]|"")*")$/.test(name))
      .map(([name, { type, table }]) => item(name, CompletionItemKind.Field, type, table));
  };
  if (path.includes('.')) {
    const parents = candidatePaths(path.slice(0, path.lastIndexOf('.') + 1));
    return parents.map(listChildren).find((items) => items.length > 0) ?? [];
  }
  return [
    ...listChildren(''),
    ...tables,
    ...FUNCTIONS.map((label) => ({ label, kind: CompletionItemKind.Function })),
    ...KEYWORDS.map((label) => ({ label, kind: CompletionItemKind.Keyword })),
  ];
}
