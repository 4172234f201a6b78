import { parseDateTime } from '../../../common/time';
import { type Address, wasm } from '../../wasm';
import { blockAddress } from '../../wasm/input';
import { claimPlans, words } from '../../wasm/plans';
import { LONGEST_LINE, NESTED, NONE, ODD } from '../../wasm/shared';
import { type FileLocale, applyZone, zoneOfAzureJson } from '../tables/cells';
import type { FieldColumn } from '../tables/columns';
import { parseHeading } from '../tables/heading';
import { HOLDS_JSON, type TableRow, fieldValue } from '../tables/row';
import { readTimestamp } from '../tables/localeValues';
import type { TableRowWriter } from '../tables/writer';
import { parseJson } from '../telemetry/json';
import { QUOTE } from '../text/split';
import { RecordPlans, fieldEnd, fieldStart } from './recordPlans';
import { type Template, Templates } from './templates';

interface Note {
  plans: RecordPlans | undefined;
  /** A `Member` of `wasm/assembly/templates.ts` for each. */
  members: Address;
}

/** A record with one of these keys is not a flat row of values. */
const NOT_FLAT = /^(properties|TableName|records|[Tt]ables|[Rr]ows)$/;

/** Writes JSON lines straight from their bytes, if the line has the same form as one that the slow path accepted. */
export class FastJsonLines {
  private readonly templates: Templates<Note>;
  /** By position. */
  private readonly oddValues: unknown[] = [];

  constructor(
    private readonly writer: TableRowWriter,
    private readonly locale: FileLocale,
  ) {
    claimPlans(this);
    this.templates = new Templates();
  }

  /** Returns false, with nothing written, for a line that needs the slow path. */
  write(bytes: Buffer, start: number, end: number, line: number): boolean {
    if (end - start > LONGEST_LINE) return false;
    const template = this.templates.match(blockAddress() + start, end - start);
    const plans = template?.note?.plans;
    return plans !== undefined && this.locate(bytes, template as Template<Note>) && plans.write(bytes, line);
  }

  /** `row` is all that the slow path made of the line, and has been written. */
  learn(bytes: Buffer, start: number, end: number, row: TableRow): void {
    if (end - start > LONGEST_LINE) return;
    // The slow path ignores a byte-order mark and NULs.
    if (bytes[start] !== 0x7b || bytes.subarray(start, end).includes(0)) return;
    const template = this.templates.learn(blockAddress() + start, end - start);
    if (!template) return;
    const { plans } = (template.note ??= this.createNote(template));
    if (plans && this.locate(bytes, template)) plans.learn(bytes, row);
  }

  private createNote({ members, leaves }: Template<Note>): Note {
    const names = members.map(({ name }) => name);
    const { locale } = this;
    const heading = parseHeading(names);
    const parseTime = (text: string): number =>
      Number.isNaN(parseDateTime(text))
        ? NaN
        : applyZone(readTimestamp(text, locale.dayFirst), text, zoneOfAzureJson(heading), locale);
    const setOdd = (at: number, field: FieldColumn, row: number): void => field.set(row, this.oddValues[at]);
    const plans = names.some((name) => NOT_FLAT.test(name))
      ? undefined
      : RecordPlans.of(this.writer, { heading, fields: names, leaves, parseTime, setOdd }, locale);
    const placed = members.flatMap(({ name, startGap, startOffset, endGap, endOffset, isNested, isCanonical }) => {
      const kind = isNested ? (isCanonical ? NESTED : ODD) : 0;
      return [startGap, startOffset, endGap, endOffset, kind, Number(HOLDS_JSON.test(name))];
    });
    return { plans, members: words(placed) };
  }

  /** Finds the members of the last match. Returns false if one is not valid JSON. */
  private locate(bytes: Buffer, { members, note }: Template<Note>): boolean {
    wasm.placeMembers((note as Note).members, members.length);
    for (let at = NONE; (at = wasm.nextOdd(at + 1, members.length)) !== NONE;) {
      const quotes = bytes[fieldStart(at) - 1] === QUOTE ? 1 : 0;
      try {
        const json = bytes.toString('utf8', fieldStart(at) - quotes, fieldEnd(at) + quotes);
        this.oddValues[at] = fieldValue(members[at].name, parseJson(json));
      } catch {
        return false;
      }
    }
    return true;
  }
}
