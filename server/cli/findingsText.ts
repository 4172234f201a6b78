import type { Verdict } from '../../common/protocol/declarations';
import type { RowOf } from '../../common/protocol/reports';
import { capitalise } from '../../common/units';
import { chooseWidth, wrap } from './wrap';

const INDENT = '   ';
const LABEL_WIDTH = 8;

/** Findings as paragraphs for a terminal, where a table's row would be many lines long. */
export function findingsText(findings: RowOf<'findings'>[], columns: number, verdict?: Verdict): string {
  const width = chooseWidth(columns);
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
