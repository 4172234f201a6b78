import { printable } from '../plainText';

/** Text that is already markup. Anything else in `element` is escaped, which is what keeps log text inert. */
export class Markup {
  constructor(readonly source: string) {}
}

type Content = Markup | string | false | undefined | Content[];

const escaped = (text: string): string =>
  printable(text.toWellFormed()).replace(/[&<>"'$\\\ufffe\uffff]/g, (char) =>
    char > '\ufffd' ? '\ufffd' : `&#${char.charCodeAt(0)};`,
  );

function sourceOf(content: Content): string {
  if (Array.isArray(content)) return content.map(sourceOf).join('');
  return content instanceof Markup ? content.source : escaped(content || '');
}

/** These end a line, so that a change to a saved notebook shows as a few lines. */
const BLOCKS = new Set(['tr', 'p', 'table', 'g']);

/** An element of HTML or SVG. */
export function element(tag: string, attributes: Record<string, string | number>, ...content: Content[]): Markup {
  const written = Object.entries(attributes).map(
    ([name, value]) => ` ${name}="${typeof value === 'number' ? Number(value.toFixed(2)) : escaped(value)}"`,
  );
  const rest = tag === 'img' ? '' : `${sourceOf(content)}</${tag}>`;
  return new Markup(`<${tag}${written.join('')}>${rest}${BLOCKS.has(tag) ? '\n' : ''}`);
}
