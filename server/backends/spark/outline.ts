import { createHash } from 'node:crypto';
import { LIMITS } from '../../../common/limits';
import type { LineCounts } from '../../../common/protocol/catalog';
import type { ProblemRow } from '../../../common/protocol/reports';
import { FORMATS, type FormatId } from '../../formats';
import { type Detection, detect } from '../../formats/detect';
import { linesAsUtf8, wideEncodingOf } from '../../formats/encoding';
import type { ReadOptions } from '../../formats/options';
import { noLines } from '../../formats/rows';
import type { ParserState } from '../../formats/text/header';
import type { Layout } from '../../formats/text/layout';
import { LogParser } from '../../formats/text/parser';
import { whyUnread } from '../../formats/unread';
import { isGzip, isTar, isZip } from '../../sources/archives';
import { REASONS } from '../../sources/reasons';
import type { Survey } from './survey';

/** The lines from `from` up to the next run, which one header governs. */
export interface Run {
  from: number;
  layout: Layout;
  state: ParserState;
}

/** What the parser makes of a survey: how the cluster is to read each line. */
export interface Outline extends Omit<Survey, 'marks'> {
  format: FormatId;
  exportMark?: Detection['exportMark'];
  /** A hash of its lines up to the first that is no directive. A copy has the same. */
  opening: string;
  runs: Run[];
  /** The lines that the parser has judged itself, and their problems. */
  settled: LineCounts;
  problems: Omit<ProblemRow, 'file'>[];
  /** In force at the end. */
  layout?: Layout;
}

/** The formats that have a twin in `parsing/`. */
const TWINNED: FormatId[] = ['text', 'telemetry'];

const notRead = (what: string): string => `Spark does not read ${what}`;
const [LINE_FEED, SOME_DATA] = [Buffer.from('\n'), Buffer.from('0')];

/** Returns the reason why the file is left out, if it is. */
export function outlineOf({ marks, ...survey }: Survey, options: ReadOptions): Outline | string {
  const firstLines = marks.filter(({ line }, index) => line === index + 1 && index < 1000);
  const head = Buffer.concat(firstLines.flatMap(({ bytes }) => [bytes, LINE_FEED])).subarray(0, LIMITS.sniffBytes);
  if (isGzip(head)) return 'Spark unpacks gzip only from a file whose name ends in .gz';
  if (isZip(head) || isTar(head)) return notRead('zip or tar archives');
  if (wideEncodingOf(head)) return notRead('UTF-16 or UTF-32');
  if (survey.lines === 1 && /\r[^\r\n]/.test(head.toString('latin1')))
    return notRead('lines that end in a carriage return alone');

  const detection = detect(linesAsUtf8(head, options.codePage), options);
  const start = /^(?:#[^\n]*\n)*[^\n]*/.exec(head.toString('latin1'))?.[0] ?? '';
  const opening = createHash('sha1').update(start).digest('base64');
  const outline: Outline = { ...survey, opening, format: 'text', runs: [], settled: noLines(), problems: [] };
  if (detection && !TWINNED.includes(detection.format)) return notRead(FORMATS[detection.format].name);
  if (detection?.spansLines) return notRead('JSON records that span lines');
  if (detection?.format === 'telemetry') return { ...outline, format: 'telemetry' };
  if (!detection && !marks.some(({ bytes }) => /^\W*#\s*Fields:/i.test(bytes.toString('latin1', 0, 40))))
    return whyUnread(linesAsUtf8(head, options.codePage), options) ?? REASONS.noLog;

  const refusal = followHeaders(outline, marks, options, detection?.state);
  if (refusal) return refusal;
  // The few lines at hand are too few to tell the order of day and month.
  if (detection?.state.dayFirst !== undefined && !options.dateOrder)
    return 'its dates end in the year; set the date order to read it on Spark';
  return { ...outline, exportMark: detection?.exportMark };
}

function followHeaders(
  outline: Outline,
  marks: Survey['marks'],
  options: ReadOptions,
  start?: ParserState,
): string | undefined {
  const parser = new LogParser(options, start);
  let inRun = false;
  const dataFrom = (from: number): string | undefined => {
    // The parser has to know that the header is over.
    if (parser.layout) parser.parse(SOME_DATA, 0, 1, from);
    const { layout } = parser;
    if (!layout) return notRead(`lines that no #Fields line governs, as from line ${from}`);
    if (!inRun) outline.runs.push({ from, layout, state: parser.snapshot() });
    inRun = true;
    return whyNotRead(layout, options);
  };

  let next = 1;
  for (const { line, bytes } of marks) {
    const unseen = line > next ? dataFrom(next) : undefined;
    if (unseen) return unseen;
    const utf8 = linesAsUtf8(bytes, options.codePage);
    const kind = parser.parse(utf8, 0, utf8.length, line);
    const { problem } = parser;
    next = line + 1;
    if (kind === 'entry' || (kind === 'malformed' && parser.layout)) {
      const refusal = dataFrom(line);
      if (refusal) return refusal;
      continue;
    }
    if (kind === 'directive') inRun = false;
    outline.settled[kind === 'malformed' ? kind : (`${kind}s` as const)]++;
    if (problem)
      outline.problems.push({ line, severity: problem.severity, code: problem.code, message: problem.message });
    // Without a layout the parser may settle any line, so the cluster must not.
    if (!parser.layout && outline.runs.length > 0) return notRead(`what follows the unusable #Fields on line ${line}`);
  }
  outline.layout = parser.layout;
  return outline.lines >= next ? dataFrom(next) : undefined;
}

function whyNotRead(layout: Layout, options: ReadOptions): string | undefined {
  if (layout.syntax !== 'w3c') return notRead(`the ${layout.producer.name}`);
  if (layout.time >= 0 && layout.date < 0 && layout.datetime < 0)
    return notRead('logs that have a time field but no date field');
  return layout.local && options.localTimeZone ? 'Spark does not convert local time to UTC' : undefined;
}
