import { fieldNames, isW3cName } from '../fields';
import type { FileProperties } from '../format';
import { lineEnd } from '../lines';
import type { ReadOptions } from '../options';
import { splitHeading } from '../tables/delimited';
import { nameUnsupportedLog } from '../unsupportedLogs';
import { detectDateOrder, settleByName } from './dateOrder';
import { sampleFields } from './defaultLayouts';
import { readExportMark } from './exportMark';
import type { ParserState } from './header';
import type { Layout } from './layout';
import { CONSOLE_OUTPUT } from './otherText';
import { type LineParser, newBatchParser } from './parser';
import { sampleEntries } from './sample';

/** So many entries make a file a log, whatever else it holds. */
const ENOUGH_ENTRIES = 5;
/** Most logs begin with this, and need no survey. */
const IIS_START = '#Software: Microsoft Internet';

/** Looks for a header, or for lines of a known layout. `tail` and `name` help to detect the order of day and month. */
export function detectText(head: Buffer, options: ReadOptions, tail?: Buffer, name = ''): FileProperties | undefined {
  const order = detectDateOrder(head, tail, options);
  const state: ParserState = options.dateOrder ? order : settleByName(order, head, name);
  const inferredFields = sampleFields(head);
  if (inferredFields !== undefined) state.inferredFields = inferredFields;
  const start = surveyLines(head, options, state);
  // A container can print more than the sample holds before its first request.
  const isLog = start.isLog || (start.isConsole && tail !== undefined && surveyLines(tail, options, state).isLog);
  // Lines of S3 have nearly the form of NCSA's.
  if (!isLog || (start.layout?.syntax === 'ncsa' && nameUnsupportedLog(head))) return undefined;
  if (start.layout?.logFormat?.time) delete state.dateOrderAssumed;
  const sampled = sampleEntries(head, newBatchParser(options, state));
  return {
    source: 'logs',
    state: sampled ? { ...state, sampled } : state,
    spansLines: false,
    exportMark: readExportMark(head),
  };
}

/** `layout` is that of the last entry that was read. */
function surveyLines(
  lines: Buffer,
  options: ReadOptions,
  state: ParserState,
): { isLog: boolean; isConsole?: boolean; layout?: Layout } {
  if (lines.toString('latin1', 0, IIS_START.length) === IIS_START) return { isLog: true };
  const parser = newBatchParser(options, state);
  let [entries, others, isConsole] = [0, 0, false];
  let layout: Layout | undefined;
  let stray = '';
  for (let start = 0, line = 1; start < lines.length; line++) {
    const end = lineEnd(lines, start);
    const kind = parser.parse(lines, start, end, line);
    if (parser.layout && entries === 0 && (parser.layout.table || isHeadingFor(stray, parser.layout)))
      return { isLog: false };
    if (parser.problem?.code === 'stray-text') stray = lines.toString('utf8', start, end);
    if (parser.problem === CONSOLE_OUTPUT) isConsole = true;
    // A W3C entry alone proves nothing: any line with the right number of words fits a `# fields:` comment.
    else if (kind === 'entry' && (parser.layout?.syntax !== 'w3c' || parser.layout.inferred)) {
      layout = parser.layout;
      if (++entries >= ENOUGH_ENTRIES) return { isLog: true, layout };
    } else if (kind === 'entry' || kind === 'malformed' || parser.problem?.code === 'stray-text') others++;
    else if (kind === 'directive' && isLogHeader(parser, lines.toString('utf8', start, end), line))
      return { isLog: true };
    start = end + 1;
  }
  return { isLog: entries > 0 && others <= entries + 3, isConsole, layout };
}

function isLogHeader(parser: LineParser, directive: string, line: number): boolean {
  const { fieldsLine, software } = parser.snapshot();
  const isFields = fieldsLine === line || parser.problem?.code === 'bad-fields';
  return (
    /^Microsoft (Internet|HTTP)/i.test(software ?? '') ||
    (isFields && (software !== undefined || namesLogFields(directive)))
  );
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
