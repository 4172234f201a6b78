import { fieldNames, isW3cName } from '../fields';
import type { FileProperties } from '../format';
import { lineEnd } from '../lines';
import type { ReadOptions } from '../options';
import { splitHeading } from '../tables/delimited';
import { detectDateOrder } from './dateOrder';
import { readExportMark } from './exportMark';
import type { Layout } from './layout';
import { LineParser } from './parser';

/** Looks for a header, or for lines of a known layout. `tail` helps to detect the order of day and month. */
export function detectText(head: Buffer, options: ReadOptions, tail?: Buffer): FileProperties | undefined {
  const state = detectDateOrder(head, tail, options);
  const parser = new LineParser(options, state);
  let [entries, others] = [0, 0];
  let isLog = false;
  let stray = '';
  for (let start = 0, line = 1; start < head.length && !isLog; line++) {
    const end = lineEnd(head, start);
    const kind = parser.parse(head, start, end, line);
    if (parser.layout && entries === 0 && (parser.layout.table || isHeadingFor(stray, parser.layout))) return undefined;
    if (parser.problem?.code === 'stray-text') stray = head.toString('utf8', start, end);
    // A W3C entry alone proves nothing: any line with the right number of words fits a `# fields:` comment.
    if (kind === 'entry' && (parser.layout?.syntax !== 'w3c' || parser.layout.inferred)) entries++;
    else if (kind === 'entry' || kind === 'malformed' || parser.problem?.code === 'stray-text') others++;
    else if (kind === 'directive') {
      const { fieldsLine, software } = parser.snapshot();
      const isFields = fieldsLine === line || parser.problem?.code === 'bad-fields';
      isLog =
        /^Microsoft (Internet|HTTP)/i.test(software ?? '') ||
        (isFields && (software !== undefined || namesLogFields(head.toString('utf8', start, end))));
    }
    isLog ||= entries >= 5;
    start = end + 1;
  }
  if (!isLog && (entries === 0 || others > entries + 3)) return undefined;
  return {
    source: 'logs',
    state,
    spansLines: false,
    exportMark: readExportMark(head),
  };
}

/** Source code and settings have `# fields:` comments too, in which plain words such as `date` prove nothing. */
function namesLogFields(directive: string): boolean {
  const known = fieldNames(directive.slice(directive.indexOf(':') + 1)).filter(isW3cName);
  return known.some((name) => directive.includes('#Fields:') || /^(?!x-)\w+[-(]/i.test(name));
}

/** Whether the line above a guessed layout is a heading with as many columns, which may contradict the guess. */
function isHeadingFor(line: string, { fields, inferred }: Layout): boolean {
  const { heading, separator } = splitHeading(line.trim());
  return inferred !== undefined && separator !== ' ' && heading.names.length === fields.length;
}
