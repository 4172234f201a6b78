import { type CompletionItem, CompletionItemKind, MarkupKind } from 'vscode-languageserver/node';
import type { SchemaRow } from '../../../common/protocol/analysis';
import { isInProse } from '../../../common/statements';
import { DUCKDB_DIALECT } from '../../sql/dialect';
import { describeCursor } from './aliases';
import { findNote } from './columnNotes';
import { COMMON_FUNCTIONS } from './functions';
import { columnsInScope, pathBefore, candidatePaths } from './names';

const KEYWORDS = [
  ...'SELECT,FROM,WHERE,GROUP BY,ORDER BY,HAVING,LIMIT,JOIN,LEFT JOIN,ON,USING,UNION ALL,WITH,DISTINCT,AS,DESC'.split(
    ',',
  ),
  ...'AND,OR,NOT,IN,IS NULL,IS NOT NULL,BETWEEN,LIKE,ILIKE,CASE,WHEN,THEN,ELSE,END,FILTER,OVER'.split(','),
];
const TYPES = ['BIGINT', 'DOUBLE', 'VARCHAR', 'BOOLEAN', 'DATE', 'TIME', 'TIMESTAMP'];
const RESERVED = new Set(['end', 'table', 'column', 'order', 'group', 'from', 'to', 'default', 'desc']);

function item(label: string, kind: CompletionItemKind, detail?: string, table?: string): CompletionItem {
  const note = findNote(label, table);
  const isPlain = (/^[a-z_]\w*$/i.test(label) && !RESERVED.has(label.toLowerCase())) || /^"([^"]|"")*"$/.test(label);
  const documentation = note ? { kind: MarkupKind.Markdown, value: note } : undefined;
  return { label, kind, detail, documentation, insertText: isPlain ? undefined : DUCKDB_DIALECT.name(label) };
}

const keywordItem = (label: string): CompletionItem => ({ label, kind: CompletionItemKind.Keyword });

/** Where a name is being made up, nothing is offered, because Enter would replace the name with the first offer. */
export function completeSql(schema: SchemaRow[], text: string, offset: number): CompletionItem[] {
  const { typed, role, aliases, namedQueries } = describeCursor(text, offset);
  if (role === 'alias' || role === 'named query' || isInProse(text, offset)) return [];
  if (role === 'type') return TYPES.map(keywordItem);
  // A single letter is more likely an alias than the start of a keyword.
  if (role === 'alias or keyword')
    return typed.length === 1 ? [] : KEYWORDS.filter((word) => word.startsWith(typed.toUpperCase())).map(keywordItem);

  const path = pathBefore(text, offset);
  const ownItem = (label: string): CompletionItem => ({
    label,
    kind: CompletionItemKind.Variable,
    detail: 'named in this query',
    sortText: `0${label}`,
  });
  const tables = [
    ...namedQueries.map(ownItem),
    ...[...new Set(schema.map((row) => row.table))].map((table) => item(table, CompletionItemKind.Struct, 'table')),
  ];
  if (role === 'table') return tables;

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
    ...aliases.map(ownItem),
    ...listChildren('').filter(({ label }) => !aliases.includes(label)),
    ...tables,
    ...COMMON_FUNCTIONS.map(([example, meaning]) => ({
      label: example.slice(0, example.indexOf('(')),
      kind: CompletionItemKind.Function,
      detail: example,
      documentation: meaning,
    })),
    ...KEYWORDS.map(keywordItem),
  ];
}
