import { printable, truncate } from '../../../common/plainText';
import type { Explanation } from '../../../common/protocol/reports';
import { counted } from '../../../common/units';

const MAX_TEXT_LENGTH = 400;
const MAX_ROWS = 40;

/** Escapes text for Markdown, so that it cannot become a link, an image, HTML, an icon or a table cell. */
export function inert(text: string): string {
  return printable(truncate(text, MAX_TEXT_LENGTH).trim()).replace(/[!-/:-@[-`{-~]/g, '\\$&');
}

export function bold(text: string): string {
  return `**${inert(text)}**`;
}

export function paragraph(explanation: Explanation): string {
  if ('pairs' in explanation) return table(explanation.headings, explanation.pairs);
  const { lead, text = '' } = explanation;
  return lead ? bold(lead) + (text.startsWith(' ') ? ' ' : '') + inert(text) : inert(text);
}

function table(headings: [string, string], rows: [string, string][]): string {
  const lines = [headings, ...rows.slice(0, MAX_ROWS)].map((cells) => `| ${cells.map(inert).join(' | ')} |`);
  lines.splice(1, 0, '| :-- | :-- |');
  if (rows.length > MAX_ROWS) lines.push('', `and ${counted(rows.length - MAX_ROWS, 'more row')}`);
  return lines.join('\n');
}
