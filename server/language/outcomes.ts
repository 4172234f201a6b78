import type { EditorResult, LineRange, Outcome } from '../../common/protocol/editor';
import { readNumber } from '../formats/text/entryValues';
import type { LineParser } from '../formats/text/parser';
import type { LogDocument } from './document/logDocument';
import { isUnanswered, markedValues } from './entries';

/** Returns the status and duration of the request that `parser` has just read. */
export function readOutcome(parser: LineParser, slowMs: number): Outcome {
  const { layout, entry } = parser;
  const status = readNumber(parser, 'sc_status');
  const taken = layout && layout.duration >= 0 ? entry.numbers[layout.duration] : NaN;
  const outcome: Outcome = { marks: markedValues(parser, slowMs).map(({ kind }) => kind) };
  if (!Number.isNaN(status)) outcome.status = status;
  else if (isUnanswered(parser)) outcome.status = null;
  if (!Number.isNaN(taken)) outcome[status === 101 ? 'lifetimeMs' : 'latencyMs'] = taken;
  return outcome;
}

export async function listOutcomes(document: LogDocument, ranges: LineRange[]): Promise<EditorResult<'outcomes'>> {
  const result: EditorResult<'outcomes'> = { outcomes: [] };
  for (const [from, to] of ranges) {
    await document.read(from, to, ({ kind, line, parser }) => {
      if (kind === 'entry') result.outcomes.push([line, readOutcome(parser, document.settings.slowMs)]);
      const fieldsLine = line === ranges[0][0] && parser.snapshot().fieldsLine;
      if (fieldsLine) result.fieldsLine = fieldsLine - 1;
    });
  }
  return result;
}
