import type { Mark, Span } from '../../../common/protocol/editor';
import { HOUR_MS } from '../../../common/time';
import type { Problem } from '../../formats/problem';
import type { Layout } from '../../formats/text/layout';
import { markedValues } from '../entries';
import type { ParsedLine } from './parsedLine';

export interface Counts {
  entries: number;
  errors: number;
  malformed: number;
}

/** Consecutive lines that belong together in an outline. */
export interface Run extends Counts {
  line: number;
  /** `fields` is a `#Fields` line, `directives` any other part of a header. */
  kind: 'directives' | 'fields' | 'entries';
  /** The start of the hour that its entries are in, or NaN if they have no time. */
  hour: number;
  layout: Layout | undefined;
}

export interface LineProblem extends Span {
  problem: Problem;
  /** The line of the `#Fields` in force. The line number in the message may be out of date after an edit. */
  fields: number | 'above' | undefined;
}

/** A summary of one chunk for features that cover the whole document. Lines are relative to the chunk. */
export interface Digest {
  runs: Run[];
  marks: Mark[];
  problems: LineProblem[];
  /** The first line that was read with each layout. */
  layouts: { line: number; layout: Layout }[];
  latest: number;
}

export class DigestWriter {
  readonly digest: Digest = { runs: [], marks: [], problems: [], layouts: [], latest: -Infinity };

  constructor(
    private readonly firstLine: number,
    private readonly slowMs: number,
  ) {}

  add(parsed: ParsedLine): void {
    const { digest } = this;
    const { parser, kind } = parsed;
    const { layout, problem } = parser;
    const line = parsed.line - this.firstLine;
    if (problem) {
      const { fieldsLine } = parser.snapshot();
      const offset = fieldsLine === undefined ? undefined : fieldsLine - 1 - this.firstLine;
      const fields = offset !== undefined && offset < 0 ? 'above' : offset;
      digest.problems.push({ ...faultySpan(parsed, problem), line, problem, fields });
    }
    if (kind === 'blank' || parser.continues) return;
    const runKind = kind !== 'directive' ? 'entries' : parsed.fieldNames.length > 0 ? 'fields' : 'directives';
    const timestamp = kind === 'entry' ? parser.entry.timestamp : NaN;
    const run = this.runFor(line, runKind, Math.floor(timestamp / HOUR_MS) * HOUR_MS, layout);
    if (kind === 'malformed') run.malformed++;
    if (kind !== 'entry' || !layout) return;

    run.entries++;
    if (timestamp > digest.latest) digest.latest = timestamp;
    if (digest.layouts.at(-1)?.layout !== layout) digest.layouts.push({ line, layout });
    for (const mark of markedValues(parser, this.slowMs)) {
      digest.marks.push({ ...parsed.value(mark.index), line, kind: mark.kind });
      if (mark.kind !== 'slowRequest') run.errors++;
    }
  }

  private runFor(line: number, kind: Run['kind'], hour: number, layout: Layout | undefined): Run {
    const { runs } = this.digest;
    const last = runs.at(-1);
    if (last?.kind === kind && kind !== 'fields' && (Number.isNaN(hour) || hour === last.hour)) return last;
    runs.push({ line, kind, hour, layout, entries: 0, errors: 0, malformed: 0 });
    return runs[runs.length - 1];
  }
}

/** Returns the span of the invalid value, of the surplus values, or else of the whole line. */
function faultySpan(parsed: ParsedLine, { field, code }: Problem): Span {
  if (field !== undefined) return parsed.value(field);
  const wanted = parsed.parser.layout?.fields.length ?? Infinity;
  const start = code === 'field-count' && parsed.valueCount > wanted ? parsed.value(wanted).start : 0;
  return { ...parsed.whole, start };
}
