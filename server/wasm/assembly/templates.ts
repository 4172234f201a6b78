import { BOOLEAN, MAX_VALUES, NESTED, NULL, ODD, STRING } from '../shared';
import { Literal, QUOTE, plainEnd, truthLength } from './bytes';
import { LEAF_KINDS, kindOfNumber, numberEnd, setKind } from './kinds';
import { place } from './values';

/** Matches JSON against the templates of `formats/fastPath/templates.ts`, which fills these classes in field order. */

/** One gap between scalars, and what has been seen after it: a scalar and more gaps, or the end. */
@unmanaged
export class Step {
  next: Step;
  /** Another gap that has been seen in this place. */
  other: Step;
  /** For a last gap, the number of scalars before it, plus one. */
  gaps: i32;
  /** Data that the caller attaches to the template. */
  note: usize;
  gap: Literal;
}

/** A key of the outermost object. The start and end of its value are offsets into gaps. */
@unmanaged
class Member {
  startGap: i32;
  startOffset: usize;
  endGap: i32;
  endOffset: usize;
  /** `NESTED` or `ODD` for an object or array, else 0. */
  kind: i32;
  holdsJson: i32;
}

/** Where each gap of the last match starts. */
const GAPS = memory.data((MAX_VALUES + 1) * 4);
const NULL_TEXT: u32 = 0x6c6c756e;

/** Returns the scalar's end, or `start` if there is none. A scalar of the kind `ODD` has not been validated yet. */
function readLeaf(leaf: i32, start: usize, end: usize): usize {
  if (load<u8>(start) == QUOTE) {
    let at = plainEnd(start + 1, end, QUOTE);
    store<u8>(LEAF_KINDS + leaf, load<u8>(at) == QUOTE ? STRING : ODD);
    while (at < end && load<u8>(at) == 0x5c) at = plainEnd(at + 2, end, QUOTE);
    return at < end && load<u8>(at) == QUOTE ? at + 1 : start;
  }
  const to = numberEnd(start, end);
  if (to > start) {
    store<u8>(LEAF_KINDS + leaf, kindOfNumber(start, to));
    return to;
  }
  const isNull = load<u32>(start) == NULL_TEXT;
  store<u8>(LEAF_KINDS + leaf, isNull ? NULL : BOOLEAN);
  const wordEnd = start + (isNull ? 4 : truthLength(start, 0));
  return wordEnd <= end ? wordEnd : start;
}

/** Returns the last step, or 0. */
export function matchTemplate(root: Step, at: usize, end: usize): Step {
  let step = root.next;
  for (let leaf = 0; changetype<usize>(step);) {
    const from = at + step.gap.length;
    if (from <= end && step.gap.isAt(at)) {
      store<usize>(GAPS + (leaf << 2), at);
      if (step.gaps && from == end) break;
      const to = step.gaps ? from : readLeaf(leaf, from, end);
      if (to > from) {
        at = to;
        step = step.next;
        leaf++;
        continue;
      }
    }
    step = step.other;
  }
  return step;
}

/** Places the members of the last match as fields. */
export function placeMembers(members: usize, count: i32): void {
  for (let field = 0; field < count; field++) {
    const member = changetype<Member>(members + field * offsetof<Member>());
    const start = load<usize>(GAPS + (member.startGap << 2)) + member.startOffset;
    const end = load<usize>(GAPS + (member.endGap << 2)) + member.endOffset;
    let kind = member.kind ? member.kind : i32(load<u8>(LEAF_KINDS + member.startGap));
    for (let leaf = member.startGap; kind == NESTED && leaf < member.endGap; leaf++)
      if (load<u8>(LEAF_KINDS + leaf) == ODD) kind = ODD;
    const quotes = usize(load<u8>(start) == QUOTE);
    place(field, start + quotes, end - quotes);
    setKind(field, kind == STRING && member.holdsJson ? ODD : kind);
  }
}
