import { AGGREGATES } from './functions/aggregates';
import type { Node } from './syntax/tree';

/** Returns Log Parser's heading for a column without an alias. `spell` restores the letter case of a field. */
export function formatHeading(node: Node, spell: (name: string) => string): string {
  const of = (part: Node): string => formatHeading(part, spell);
  switch (node.kind) {
    case 'name':
      return spell(node.text);
    case 'number':
      return node.text;
    case 'string':
      return `'${node.text}'`;
    case 'star':
      return '*';
    case 'null':
      return 'NULL';
    case 'call': {
      const quantifier = node.distinct
        ? 'DISTINCT '
        : AGGREGATES.has(node.name) && node.name !== 'GROUPING'
          ? 'ALL '
          : '';
      const on = node.on.length > 0 ? ` ON (${node.on.map(of).join(', ')})` : '';
      return `${node.name}(${quantifier}${node.args.map(of).join(', ')})${on}`;
    }
    default:
      return node.kind === 'case' && node.subject ? `CASE ${of(node.subject)}` : 'CASE';
  }
}
