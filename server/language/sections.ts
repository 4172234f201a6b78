import { counted } from '../../common/units';
import type { Layout } from '../formats/text/layout';
import type { Counts } from './document/digest';
import type { LogDocument } from './document/logDocument';

export interface Section extends Counts {
  first: number;
  last: number;
}

export interface HourSection extends Section {
  hour: number;
}

/** A header and the entries under it. */
export interface Block extends Section {
  fieldsLine?: number;
  layout?: Layout;
  hours: HourSection[];
}

const NONE: Counts = { entries: 0, errors: 0, malformed: 0 };

/** Each header with a `#Fields` line starts a new block. A remark between entries does not. */
export async function findBlocks(document: LogDocument): Promise<Block[]> {
  const blocks: Block[] = [];
  let headerStart: number | undefined;
  for (const { firstLine, digest } of await document.digested()) {
    for (const run of digest.runs) {
      const line = firstLine + run.line;
      if (run.kind === 'directives') {
        headerStart ??= line;
        continue;
      }
      if (run.kind === 'fields' || blocks.length === 0) {
        const fieldsLine = run.kind === 'fields' ? line : undefined;
        blocks.push({ ...NONE, first: headerStart ?? line, last: line, fieldsLine, hours: [] });
      }
      headerStart = undefined;
      const block = blocks[blocks.length - 1];
      block.layout ??= run.layout;
      // An entry with an earlier time stays in the hour section where it was written.
      if (run.hour > (block.hours.at(-1)?.hour ?? -Infinity))
        block.hours.push({ ...NONE, first: line, last: line, hour: run.hour });
      for (const section of [block, ...block.hours.slice(-1)]) Object.assign(section, sumCounts([section, run]));
    }
  }
  endEachAtNext(blocks, document.lineCount - 1);
  for (const block of blocks) endEachAtNext(block.hours, block.last);
  return blocks;
}

export function sumCounts(all: Counts[]): Counts {
  const sum = (key: keyof Counts): number => all.reduce((total, counts) => total + counts[key], 0);
  return { entries: sum('entries'), errors: sum('errors'), malformed: sum('malformed') };
}

export function describeCounts({ entries, errors, malformed }: Counts): string {
  const parts = [counted(entries, 'entry', 'entries'), counted(errors, 'error')];
  return [...parts, ...(malformed > 0 ? [counted(malformed, 'malformed line')] : [])].join(', ');
}

function endEachAtNext(sections: Section[], last: number): void {
  sections.forEach((section, index) => (section.last = (sections[index + 1]?.first ?? last + 1) - 1));
}
