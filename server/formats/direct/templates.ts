import { Literal } from '../literal';
import { wellFormedJson } from '../telemetry/json';
import { QUOTE } from '../text/split';
import { BOOLEAN, NULL, ODD, STRING, kindOfNumber, numberEnd, plainEnd } from './rawRecord';

/**
 * Records of JSON mostly differ only in their scalars, the leaves. The gaps between those hold all keys and brackets,
 * so a text whose gaps are those of one that `JSON.parse` took needs no parsing.
 */

export const MOST_LEAVES = 512;
/** Past this many, the records are too varied for learning to pay. */
const MOST_TEMPLATES = 512;

const BACKSLASH = 0x5c;
const [TRUE, FALSE, NONE] = ['true', 'false', 'null'].map((word) => new Literal(Buffer.from(word)));
const TOKEN = /"(?:[^"\\]|\\.)*"(\s*:)?|[\w.+-]+|[{}[\]]/g;

/** A key of the outermost object. Its value starts and ends so many bytes into a gap. */
export interface Member {
  name: string;
  startGap: number;
  startOffset: number;
  endGap: number;
  endOffset: number;
  isNested: boolean;
  /** Whether its gaps are as `JSON.stringify` would write them. */
  isCanonical: boolean;
}

export interface Template<Note> {
  members: Member[];
  leaves: number;
  /** For its user to keep. */
  note?: Note;
}

/** One gap, and what has been seen after it: a leaf and further gaps, or the end. */
interface Step<Note> {
  text: string;
  gap: Literal;
  next: Step<Note>[];
  template?: Template<Note>;
}

export class Templates<Note> {
  /** Of the last match: where each gap starts, and the kind of the leaf after it. */
  readonly gaps = new Int32Array(MOST_LEAVES + 1);
  readonly kinds = new Uint8Array(MOST_LEAVES);
  private readonly first: Step<Note>[] = [];
  private tries = 0;

  /** A leaf of the kind `ODD` is not yet known to be valid. */
  match(bytes: Buffer, view: DataView, at: number, end: number): Template<Note> | undefined {
    for (let steps = this.first, leaf = 0, choice = 0; choice < steps.length;) {
      const { gap, next, template } = steps[choice++];
      if (!gap.isAt(view, at, end)) continue;
      this.gaps[leaf] = at;
      const from = at + gap.length;
      if (template && from === end) return template;
      const to = template ? from : this.readLeaf(leaf, bytes, view, from, end);
      if (to === from) continue;
      at = to;
      steps = next;
      choice = 0;
      leaf++;
    }
    return undefined;
  }

  /** As `match`, but adds the template where it is new. The text has to be a valid object. */
  learn(bytes: Buffer, view: DataView, start: number, end: number): Template<Note> | undefined {
    const known = this.match(bytes, view, start, end);
    if (known || ++this.tries > MOST_TEMPLATES) return known;
    const { gaps, members } = takeApart(bytes.toString('latin1', start, end));
    if (gaps.length > MOST_LEAVES) return undefined;
    let steps = this.first;
    for (const [leaves, text] of gaps.entries()) {
      let step = steps.find((one) => one.text === text);
      if (!step)
        steps.push((step = { text, gap: new Literal(Buffer.from(text, 'latin1')), next: [], template: undefined }));
      if (leaves === gaps.length - 1) step.template ??= { members, leaves, note: undefined };
      steps = step.next;
    }
    return this.match(bytes, view, start, end);
  }

  /** Returns its end, which is `start` where there is none. */
  private readLeaf(leaf: number, bytes: Buffer, view: DataView, start: number, end: number): number {
    const { kinds } = this;
    if (bytes[start] === QUOTE) {
      let at = plainEnd(view, start + 1, end, QUOTE);
      kinds[leaf] = bytes[at] === QUOTE ? STRING : ODD;
      while (at < end && bytes[at] === BACKSLASH) at = plainEnd(view, at + 2, end, QUOTE);
      return at < end && bytes[at] === QUOTE ? at + 1 : start;
    }
    const to = numberEnd(bytes, start, end);
    if (to > start) {
      kinds[leaf] = kindOfNumber(bytes, start, to);
      return to;
    }
    const word = bytes[start] === 0x74 ? TRUE : bytes[start] === 0x66 ? FALSE : NONE;
    kinds[leaf] = word === NONE ? NULL : BOOLEAN;
    return word.isAt(view, start, end) ? start + word.length : start;
  }
}

/** `text` is Latin-1, so that characters are bytes. Names keep their escapes. */
function takeApart(text: string): { gaps: string[]; members: Member[] } {
  const gaps: string[] = [];
  const members: Member[] = [];
  let [gapStart, depth, name, startGap, startOffset] = [0, 0, '', 0, 0];
  for (const { 0: token, 1: colon, index } of text.matchAll(TOKEN)) {
    if (colon) {
      if (depth === 1) name = token.slice(1, -1 - colon.length);
      continue;
    }
    const [opens, closes] = ['{['.includes(token), '}]'.includes(token)];
    if (depth === 1) [startGap, startOffset] = [gaps.length, index - gapStart];
    depth += Number(opens) - Number(closes);
    const end = index + token.length;
    if (!opens && !closes) {
      gaps.push(text.slice(gapStart, index));
      gapStart = end;
    }
    if (depth !== 1 || opens) continue;
    const skeleton = [...gaps.slice(startGap), text.slice(gapStart, end)].join('0').slice(startOffset);
    const [endGap, endOffset] = [gaps.length, end - gapStart];
    const canonical = !closes || isCanonical(skeleton);
    members.push({ name, startGap, startOffset, endGap, endOffset, isNested: closes, isCanonical: canonical });
  }
  return { gaps: [...gaps, text.slice(gapStart)], members };
}

function isCanonical(json: string): boolean {
  try {
    return wellFormedJson(JSON.parse(json)) === json;
  } catch {
    return false;
  }
}
