import type { EditorResult, Mark, MarkKind } from '../../common/protocol/editor';
import type { LogDocument } from './document/logDocument';

/** This is more than the height of an overview ruler in pixels. */
const RULER_STEPS = 1500;

/** Lists every mark between `from` and `to`, and elsewhere one of each kind per step of the overview ruler. */
export async function listMarks(document: LogDocument, from: number, to: number): Promise<EditorResult<'marks'>> {
  const chunks = await document.digested();
  const isFlood = chunks.reduce((sum, { digest }) => sum + digest.marks.length, 0) > RULER_STEPS;
  const marks: Mark[] = [];
  const lastStep = new Map<MarkKind, number>();
  for (const { firstLine, digest } of chunks) {
    for (const mark of digest.marks) {
      const line = firstLine + mark.line;
      const step = Math.floor((line / document.lineCount) * RULER_STEPS);
      if (isFlood && lastStep.get(mark.kind) === step && (line < from || line > to)) continue;
      lastStep.set(mark.kind, step);
      marks.push({ ...mark, line });
    }
  }
  return { marks, thinned: isFlood };
}
