import { printable } from '../plainText';

/** Text that is already markup. `element` escapes everything else, so log text can never become markup. */
export class Markup {
  constructor(readonly source: string) {}
}

type Content = Markup | string | false | undefined | Content[];

const escapeText = (text: string): string =>
  printable(text.toWellFormed()).replace(/[&<>"'$\\\ufffe\uffff]/g, (char) =>
    char > '\ufffd' ? '\ufffd' : `&#${char.charCodeAt(0)};`,
  );

function toSource(content: Content): string {
  if (Array.isArray(content)) return content.map(toSource).join('');
  return content instanceof Markup ? content.source : escapeText(content || '');
}

/** A line break follows these elements, so that a change to a saved file makes a small diff. */
const BLOCKS = new Set(['tr', 'p', 'table', 'g']);

/** Builds an HTML or SVG element. The tag and the attribute names must not come from a log. */
export function element(tag: string, attributes: Record<string, string | number>, ...content: Content[]): Markup {
  const written = Object.entries(attributes).map(
    ([name, value]) => ` ${name}="${typeof value === 'number' ? Number(value.toFixed(2)) : escapeText(value)}"`,
  );
  const rest = tag === 'img' || tag === 'meta' ? '' : `${toSource(content)}</${tag}>`;
  return new Markup(`<${tag}${written.join('')}>${rest}${BLOCKS.has(tag) ? '\n' : ''}`);
}
