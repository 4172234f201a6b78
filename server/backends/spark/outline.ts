import { createHash } from 'node:crypto';
import { LIMITS } from '../../../common/limits';
import type { LineCounts } from '../../../common/protocol/catalog';
import type { ProblemRow } from '../../../common/protocol/reports';
import { FORMATS, type FormatId } from '../../formats';
import { type Detection, detect } from '../../formats/detect';
import { linesAsUtf8, detectWideEncoding } from '../../formats/encoding';
import type { ReadOptions } from '../../formats/options';
import { noLines } from '../../formats/rows';
import type { ParserState } from '../../formats/text/header';
import type { Layout } from '../../formats/text/layout';
import { LineParser } from '../../formats/text/parser';
import { RECORD_FORMATS } from '../../formats/server';
import { detectRecordFormat } from '../../formats/server/detect';
import { whyUnread } from '../../formats/unread';
import { isGzip, isTar, isZip } from '../../sources/archives';
import { REASONS } from '../../sources/reasons';
import { SPARK_ABILITIES } from './abilities';
import type { ClusterFile } from './files';
import type { Survey } from './survey';

/** The lines under one header, from `from` up to the next run. */
export interface Run {
  from: number;
  layout: Layout;
  state: ParserState;
}

/** The result of running the parser over a survey. It says how the cluster should read each line. */
export interface Outline extends Omit<Survey, 'marks'> {
  format: FormatId;
  exportMark?: Detection['exportMark'];
  /** A hash of the lines up to the first that is not a directive. A copy of the log has the same hash. */
  opening: string;
  runs: Run[];
  /** Counts of the lines that were already classified on this machine. `problems` belongs to the same lines. */
  settled: LineCounts;
  problems: Omit<ProblemRow, 'file'>[];
  /** The layout in force at the end of the file. */
  layout?: Layout;
}

export interface OutlinedFile {
  file: ClusterFile;
  outline: Outline;
}

const notRead = (what: string): string => `Spark does not read ${what}`;
const [LINE_FEED, SOME_DATA] = [Buffer.from('\n'), Buffer.from('0')];

/** Returns the outline, or the reason why the file is left out. */
export function buildOutline({ marks, ...survey }: Survey, options: ReadOptions): Outline | string {
  const firstLines = marks.filter(({ line }, index) => line === index + 1 && index < 1000);
  const head = Buffer.concat(firstLines.flatMap(({ bytes }) => [bytes, LINE_FEED])).subarray(0, LIMITS.sniffBytes);
  if (isGzip(head)) return 'Spark unpacks gzip only from a file whose name ends in .gz';
  if (isZip(head) || isTar(head)) return notRead('zip or tar archives');
  const recordFormat = detectRecordFormat(head);
  if (recordFormat) return notRead(RECORD_FORMATS[recordFormat].name);
  if (detectWideEncoding(head)) return notRead('UTF-16 or UTF-32');
  if (survey.lines === 1 && /\r[^\r\n]/.test(head.toString('latin1')))
    return notRead('lines that end in a carriage return alone');

  const detection = detect(linesAsUtf8(head, options.codePage), options);
  const start = /^(?:#[^\n]*\n)*[^\n]*/.exec(head.toString('latin1'))?.[0] ?? '';
  const opening = createHash('sha1').update(start).digest('base64');
  const outline: Outline = { ...survey, opening, format: 'text', runs: [], settled: noLines(), problems: [] };
  if (detection && !SPARK_ABILITIES.formats.some((format) => format === detection.format))
    return notRead(FORMATS[detection.format].name);
  if (detection?.spansLines) return notRead('JSON records that span lines');
  if (detection?.format === 'telemetry' && (options.timeTakenUnit ?? 'ms') !== 'ms')
    return notRead('telemetry while the time-taken unit is set to anything but ms');
  if (detection?.format === 'telemetry') return { ...outline, format: 'telemetry' };
  if (!detection && !marks.some(({ bytes }) => /^\W*#\s*Fields:/i.test(bytes.toString('latin1', 0, 40))))
    return whyUnread(linesAsUtf8(head, options.codePage), options) ?? REASONS.noLog;

  const refusal = followHeaders(outline, marks, options, detection?.state);
  if (refusal) return refusal;
  // The survey has too few lines to detect the order of day and month.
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
  const parser = new LineParser(options, start);
  let inRun = false;
  const dataFrom = (from: number): string | undefined => {
    // Feed the parser a dummy entry, so that it knows that the header has ended.
    if (parser.layout) parser.parse(SOME_DATA, 0, 1, from);
    const { layout } = parser;
    if (!layout) return notRead(`lines without a #Fields line above them, starting at line ${from}`);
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
    // Without a layout, only the parser can classify the following lines, and the cluster has no port of that.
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
