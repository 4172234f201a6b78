import { baseName } from '../../../common/fileNames';
import type { EventLine } from '../../../common/protocol/reports';

/** Reads the exceptions and stacks that .NET prints. */

export interface Thrown {
  type: string;
  message?: string;
}

/** Longer lines are cut before they are matched, which bounds the time that a stranger's text can take. */
const MAX_LINE_LENGTH = 2000;

const TYPE = String.raw`[A-Za-z_]\w*(?:[.+]\w+)+(?:\x60\d+\[[^\]]*\]+)?`;
/** A type, perhaps with an HRESULT, and then its message or nothing. */
const THROWN = new RegExp(String.raw`^(${TYPE})(?: \((?:0x)?-?[\da-fA-F]+\))?(?::\s*(.*))?$`);
/** What stands before the exception that ended a process or a request. */
const LABEL = /^(Exception Info:|Unhandled exception[.:]|Exception:)\s*/i;
const INNER = /\s*---> /;
/** The words "at", "in" and "line" are translated on some servers. */
const FRAME = /^\s+\p{L}{1,12} ([^\s()]+)\([^()]*\)(?: \p{L}{1,12} (.+):\p{L}{1,12} (\d+))?/u;
const END_OF_MESSAGE = /^\s*(--- |File name:|Stack ?Trace:|Exception Info:|$)/;

const FRAMEWORK = /^(System|Microsoft|Internal|Interop|DynamicClass)[.+]|^lambda_method/;

const toLines = (text: string): string[] => text.split('\n').map((line) => line.slice(0, MAX_LINE_LENGTH).trimEnd());

function parseThrown(text: string): Thrown | undefined {
  const [first, ...rest] = text.split('\n');
  const [, type, start = ''] = THROWN.exec(first.trim()) ?? [];
  return type ? { type, message: [start, ...rest].join('\n').trim() } : undefined;
}

/** The text above a stack. An inner exception follows its outer one there, on the same line or the next. */
export function textAboveStack(text: string): string {
  const lines = toLines(text);
  const end = lines.findIndex((line, index) => FRAME.test(line) || (index > 0 && END_OF_MESSAGE.test(line)));
  return (end < 0 ? lines : lines.slice(0, end)).map((line) => line.trim()).join('\n');
}

/** The exceptions in a text, from the outermost to the innermost. */
export function findExceptions(text: string): Thrown[] {
  const lines = toLines(text);
  const chainAt = (index: number): Thrown[] => {
    const [first, ...rest] = lines.slice(index);
    const above = textAboveStack([first.trim().replace(LABEL, ''), ...rest].join('\n'));
    return above.split(INNER).flatMap((part) => parseThrown(part) ?? []);
  };
  const labelled: number[] = [];
  let unlabelled: number | undefined;
  for (const [index, line] of lines.entries()) {
    const trimmed = line.trim();
    const thrown = parseThrown(trimmed.replace(LABEL, '').split(INNER)[0]);
    if (!thrown) continue;
    if (LABEL.test(trimmed) || lines[index - 1] === 'Exception:') labelled.push(index);
    else if (/Exception(`|$)/.test(thrown.type)) unlabelled ??= index;
  }
  // .NET Framework gives each exception of a chain its own label, and puts the innermost first.
  const chained = labelled.filter((index) => lines[index].startsWith('Exception Info:'));
  if (chained.length > 1) return [chained[chained.length - 1], chained[0]].flatMap(chainAt);
  const first = labelled.at(0) ?? unlabelled;
  return first === undefined ? [] : chainAt(first);
}

/** Undoes the names that the compiler gives to async methods, lambdas and top-level statements. */
function toSourceName(method: string): string {
  const generated = /^([^<]*?)[.+](?:<>c\w*(?:`\d+)?[.+])?<+([\w.]+)>/.exec(method);
  return generated ? `${generated[1]}.${generated[2]}` : method;
}

/**
 * The frames of the application's own code. Libraries are mostly built without source lines, or with paths that start
 * with `/_/`. So if any frame names its source, only such frames count.
 */
function selectOwnFrames(frames: (RegExpExecArray | null)[]): RegExpExecArray[] {
  const outside = frames.filter((frame): frame is RegExpExecArray => frame !== null && !FRAMEWORK.test(frame[1]));
  const withSource = outside.filter(([, , source]) => source && !source.startsWith('/_/'));
  return withSource.length > 0 ? withSource : outside;
}

/** The top frame of the application's own code. */
export function findOwnFrame(text: string): string | undefined {
  const frame = selectOwnFrames(toLines(text).map((line) => FRAME.exec(line))).at(0);
  if (!frame) return undefined;
  const [, method, source, line] = frame;
  return toSourceName(method) + (source ? ` in ${baseName(source)}:line ${line}` : '');
}

/** How ASP.NET reports a view that does not compile. */
const COMPILE_ERROR = /\b([a-z]:\\[^:()]{1,260})\((\d+)\): error /i;

/** Splits an event's text into lines, and says which are frames and which name a line of source code. */
export function splitEventText(text: string): EventLine[] {
  const lines = text.trim() === '' ? [] : text.trimEnd().split(/\r?\n/);
  const frames = lines.map((line) => FRAME.exec(line.slice(0, MAX_LINE_LENGTH)));
  const own = new Set(selectOwnFrames(frames));
  return lines.map((whole, index): EventLine => {
    const frame = frames[index];
    if (!frame) {
      const [, path, line] = COMPILE_ERROR.exec(whole.slice(0, MAX_LINE_LENGTH)) ?? [];
      return path ? { text: whole, source: { path, line: Number(line) } } : { text: whole };
    }
    const [matched, , path, line] = frame;
    if (!own.has(frame) || !path) return { text: whole.trim(), frame: own.has(frame) ? 'own' : 'library' };
    const call = matched.slice(0, matched.indexOf(')') + 1) + whole.slice(matched.length);
    return { text: call.trim(), frame: 'own', source: { path, line: Number(line) } };
  });
}
