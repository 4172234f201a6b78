import { printable } from '../../common/plainText';
import type { Verdict } from '../../common/protocol/declarations';
import type { RowOf } from '../../common/protocol/reports';
import { capitalise } from '../../common/units';

const INDENT = '   ';
const LABEL_WIDTH = 8;
/** Longer lines are hard to read, however wide the terminal is. */
const MAX_WIDTH = 110;

/** Findings as paragraphs for a terminal, where a table's row would be many lines long. */
export function findingsText(findings: RowOf<'findings'>[], columns: number, verdict?: Verdict): string {
  const width = Math.min(columns - 1, MAX_WIDTH);
  const note = (label: string, text: string | null): string[] =>
    text ? wrap(text, INDENT + label.padEnd(LABEL_WIDTH), width) : [];
  const paragraphs = findings.map(({ title, message, detail, why, advice, filter }, index) => [
    ...wrap(`${title}, ${message.slice(0, -`: ${detail}`.length)}`, `${index + 1}.`.padEnd(INDENT.length), width),
    ...wrap(`${capitalise(detail)}.`, INDENT, width),
    ...note('Why:', why),
    ...note('Next:', advice),
    ...note('Filter:', filter),
  ]);
  if (verdict) paragraphs.unshift(wrap(verdict.text, '', width));
  return `${paragraphs.map((lines) => lines.join('\n')).join('\n\n')}\n`;
}

/** Breaks text at spaces. The first line starts with `lead`, and the others are indented as far. */
function wrap(text: string, lead: string, width: number): string[] {
  const room = Math.max(20, width - lead.length);
  const lines = printable(text).match(new RegExp(`\\S.{0,${room - 1}}(?= |$)|\\S+`, 'g')) ?? [];
  return lines.map((line, index) => (index === 0 ? lead : ' '.repeat(lead.length)) + line);
}
