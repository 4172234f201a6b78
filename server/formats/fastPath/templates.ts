import { type Address, bytesAt, wasm } from '../../wasm';
import { literal, putWords, words } from '../../wasm/plans';
import { MAX_VALUES } from '../../wasm/shared';
import { wellFormedJson } from '../telemetry/json';

/**
 * JSON records mostly differ only in their scalars, the leaves. The gaps between those hold all keys and brackets,
 * so a text whose gaps are those of one that `JSON.parse` took needs no parsing.
 */

/** Past this many, the records are too varied for learning to pay. */
const MAX_TEMPLATES = 512;

const TOKEN = /"(?:[^"\\]|\\.)*"(\s*:)?|[\w.+-]+|[{}[\]]/g;

/** A key of the outermost object. The start and end of its value are offsets into gaps. */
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
  /** The address of its last step. */
  address: Address;
  members: Member[];
  leaves: number;
  /** Data that the caller attaches to the template. */
  note?: Note;
}

/** A `Step` of `wasm/assembly/templates.ts`, and those that have been seen after it by the text of their gaps. */
interface Step {
  address: Address;
  next: Map<string, Step>;
}

/** The byte offsets of the fields of a `Step`. */
const [OTHER, GAPS, NOTE] = [4, 8, 12];

const newStep = (gap: string): Step => ({
  address: words([0, 0, 0, 0, literal(Buffer.from(gap, 'latin1'))]),
  next: new Map(),
});

export class Templates<Note> {
  private readonly first = newStep('');
  readonly root = this.first.address;
  private readonly byAddress = new Map<Address, Template<Note>>();
  private tries = 0;

  /** `start` is in the wasm module's memory, where the kinds of the leaves then are too. */
  match(start: Address, length: number): Template<Note> | undefined {
    return this.byAddress.get(wasm.matchTemplate(this.root, start, start + length));
  }

  /** As `match`, but adds the template where it is new. The text has to be a valid object. */
  learn(start: Address, length: number): Template<Note> | undefined {
    const known = this.match(start, length);
    if (known || ++this.tries > MAX_TEMPLATES) return known;
    const { gaps, members } = splitIntoGaps(bytesAt(start, length).toString('latin1'));
    if (gaps.length > MAX_VALUES) return undefined;
    const { address } = gaps.reduce(stepAfter, this.first);
    putWords(address + GAPS, [gaps.length]);
    if (!this.byAddress.has(address)) this.byAddress.set(address, { address, members, leaves: gaps.length - 1 });
    return this.match(start, length);
  }

  /** Lets the wasm module find `note` by the template. */
  annotate({ address }: Template<Note>, note: Address): Address {
    putWords(address + NOTE, [note]);
    return note;
  }
}

function stepAfter({ address, next }: Step, gap: string): Step {
  let step = next.get(gap);
  if (step) return step;
  const last = [...next.values()].at(-1);
  next.set(gap, (step = newStep(gap)));
  putWords(last ? last.address + OTHER : address, [step.address]);
  return step;
}

/** `text` is Latin-1, so that characters are bytes. Names keep their escapes. */
function splitIntoGaps(text: string): { gaps: string[]; members: Member[] } {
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
