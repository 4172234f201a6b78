import { printable } from '../../../common/plainText';
import type { Explanation } from '../../../common/protocol/reports';
import { counted } from '../../../common/units';

const LONGEST_TEXT = 400;
const MOST_ROWS = 40;

/** Any text as Markdown that shows just that text: no link, image, HTML, icon or table cell can come of it. */
export function inert(text: string): string {
  const short = text.length > LONGEST_TEXT ? `${text.slice(0, LONGEST_TEXT).toWellFormed()}…` : text;
  return printable(short.trim()).replace(/[!-/:-@[-`{-~]/g, '\\$&');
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
  const lines = [headings, ...rows.slice(0, MOST_ROWS)].map((cells) => `| ${cells.map(inert).join(' | ')} |`);
  lines.splice(1, 0, '| :-- | :-- |');
  if (rows.length > MOST_ROWS) lines.push('', `and ${counted(rows.length - MOST_ROWS, 'more row')}`);
  return lines.join('\n');
}
