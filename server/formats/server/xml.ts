import { SaxesParser } from 'saxes';
import { LIMITS } from '../../../common/limits';
import { linesAsUtf8 } from '../encoding';
import type { ReadOptions } from '../options';
import type { FoundRecord, ReportDamage } from '../records';

export interface XmlElement {
  name: string;
  attributes: Record<string, string | undefined>;
  children: XmlElement[];
  text: string;
  /** The line on which its tag opens. */
  line: number;
}

export const childrenNamed = (parent: XmlElement | undefined, name: string): XmlElement[] =>
  parent?.children.filter((child) => child.name === name) ?? [];

export const childNamed = (parent: XmlElement | undefined, name: string): XmlElement | undefined =>
  parent?.children.find((child) => child.name === name);

/** Windows copies control characters into XML as they are. An entity that a DOCTYPE defines stays text. */
const HARMLESS_ERROR =
  /disallowed character\.|malformed character entity|undefined entity|XML declaration|outside of root/;

/** Parses as far as the XML is sound. `root` then holds what came before the fault. */
export function parseXml(xml: string): { root?: XmlElement; isWhole: boolean } {
  const parser = new SaxesParser();
  const open: XmlElement[] = [];
  let root: XmlElement | undefined;
  let line = 1;
  const addText = (text: string): void => {
    if (open.length > 0) open[open.length - 1].text += text;
  };
  // The parser has already read the character after the name, which may be a line feed.
  parser.on('opentagstart', () => (line = parser.line - Number(parser.column === 0)));
  parser.on('opentag', ({ name, attributes }) => {
    const element = { name, attributes, children: [], text: '', line };
    open.at(-1)?.children.push(element);
    open.push(element);
    root ??= element;
  });
  parser.on('closetag', () => open.pop());
  parser.on('text', addText);
  parser.on('cdata', addText);
  parser.on('error', (error) => {
    if (!HARMLESS_ERROR.test(error.message)) throw error;
  });
  try {
    parser.write(xml).close();
    return { root, isWhole: true };
  } catch {
    // The parser's message is dropped, because it may quote a password.
    return { root, isWhole: false };
  }
}

/** Finds the one record of a file that is a single XML document. */
export async function* findDocument(
  chunks: AsyncIterable<Buffer>,
  { codePage }: ReadOptions,
  reportDamage: ReportDamage,
): AsyncGenerator<FoundRecord<XmlElement>> {
  const kept: Buffer[] = [];
  let size = 0;
  for await (const chunk of chunks) {
    if (size < LIMITS.xmlBytes) kept.push(Buffer.from(chunk));
    size += chunk.length;
  }
  const xml = linesAsUtf8(Buffer.concat(kept), codePage).toString();
  const { root, isWhole } = parseXml(xml);
  if (!isWhole && size > LIMITS.xmlBytes) reportDamage('too-large');
  else if (!isWhole) reportDamage(root && xml.includes(`</${root.name}>`) ? 'damaged' : 'cut');
  if (root) yield { content: root, line: root.line };
}
