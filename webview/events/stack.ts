import { baseName } from '../../common/fileNames';
import { printable } from '../../common/plainText';
import type { EventLine, SourceLine } from '../../common/protocol/reports';
import { counted } from '../../common/units';
import { type Child, h } from '../dom';
import { link } from '../widgets/toolkit';

/** A shorter run of library frames takes no more room than the line that would fold it. */
const MIN_FOLDED_FRAMES = 3;

export interface Sources {
  /** The logged paths that have a file in the workspace. */
  found: string[];
  open(source: SourceLine): void;
}

const toText = (text: string): string => printable(text.replaceAll('\t', '    '));

/** Lets a long name wrap at its dots, and not in the middle of a word. */
const withBreaks = (text: string): Child => text.split(/(?<=[.(])/).map((part) => [part, h('wbr')]);

export function sourceLabel(source: SourceLine, { found, open }: Sources): Child {
  const label = printable(`${baseName(source.path)}:${source.line}`);
  const path = printable(source.path);
  return found.includes(source.path)
    ? link(label, () => open(source), { class: 'link source', title: `Open this line. It was logged as ${path}` })
    : h('span', { class: 'source', title: `${path} is not in this workspace.` }, label);
}

function drawLine({ text, frame, source }: EventLine, sources: Sources): HTMLElement {
  return h(
    'div',
    { class: frame && `frame ${frame}` },
    frame ? withBreaks(toText(text)) : toText(text) || ' ',
    source && [' ', sourceLabel(source, sources)],
  );
}

/** The text of an event. The application's own frames stand out, and runs of other frames are folded. */
export function eventText(lines: EventLine[], sources: Sources): HTMLElement {
  const runs: EventLine[][] = [];
  for (const line of lines) {
    const last = runs.at(-1);
    if (line.frame === 'library' && last?.[0].frame === 'library') last.push(line);
    else runs.push([line]);
  }
  // If no frame is the application's, the top ones are all there is to go by.
  const top = lines.some(({ frame }) => frame === 'own') ? undefined : runs.find(([{ frame }]) => frame);
  const drawRun = (run: EventLine[]): Child => {
    const drawn = run.map((line) => drawLine(line, sources));
    if (run.length < MIN_FOLDED_FRAMES) return drawn;
    return h('details', { open: run === top }, h('summary', {}, counted(run.length, 'library frame')), drawn);
  };
  return h('div', { class: 'event-text' }, runs.map(drawRun));
}
