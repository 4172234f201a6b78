import { parseDateTime } from '../../../common/time';
import type { Spelling } from '../tables/cells';
import type { FieldColumn } from '../tables/columns';
import { headingOf } from '../tables/heading';
import { HOLDS_JSON, type TableRow, fieldValue } from '../tables/row';
import { readMoment } from '../tables/spellings';
import type { TableRowWriter } from '../tables/writer';
import { QUOTE } from '../text/split';
import { MOST_BYTES, NESTED, ODD, RawRecord, STRING } from './rawRecord';
import { RecordPlans } from './recordPlans';
import { type Template, Templates } from './templates';

interface Note {
  plans: RecordPlans | undefined;
  holdsJson: boolean[];
}

/** With these keys, a record is not simply a row of its values. */
const NOT_FLAT = /^(properties|TableName|records|[Tt]ables|[Rr]ows)$/;

/** Writes lines of JSON straight from their bytes, if they are like one that the plain reading gave a row for. */
export class DirectJsonLines extends RawRecord {
  private readonly templates = new Templates<Note>();
  /** By position. */
  private readonly oddValues: unknown[] = [];

  constructor(
    private readonly writer: TableRowWriter,
    private readonly spelling: Spelling,
  ) {
    super();
  }

  /** Returns false, with nothing written, for a line that needs the plain reading. */
  write(bytes: Buffer, start: number, end: number, line: number): boolean {
    if (end - start > MOST_BYTES) return false;
    this.use(bytes);
    const template = this.templates.match(bytes, this.view, start, end);
    const plans = template?.note?.plans;
    return plans !== undefined && this.locate(template as Template<Note>) && plans.write(this.templates.kinds, line);
  }

  /** `row` is all that the plain reading made of the line, and has been written. */
  learn(bytes: Buffer, start: number, end: number, row: TableRow): void {
    if (end - start > MOST_BYTES) return;
    // The plain reading passes over a byte-order mark and NULs.
    if (bytes[start] !== 0x7b || bytes.subarray(start, end).includes(0)) return;
    this.use(bytes);
    const template = this.templates.learn(bytes, this.view, start, end);
    if (!template) return;
    const { plans } = (template.note ??= this.noteOn(template));
    if (plans && this.locate(template)) plans.learn(this.templates.kinds, row);
  }

  setOdd(at: number, field: FieldColumn, row: number): void {
    field.set(row, this.oddValues[at]);
  }

  private noteOn({ members, leaves }: Template<Note>): Note {
    const names = members.map(({ name }) => name);
    const { dayFirst } = this.spelling;
    const parseTime = (text: string): number => (Number.isNaN(parseDateTime(text)) ? NaN : readMoment(text, dayFirst));
    const plans = names.some((name) => NOT_FLAT.test(name))
      ? undefined
      : RecordPlans.of(
          this,
          this.writer,
          { heading: headingOf(names), fields: names, leaves, parseTime },
          this.spelling,
        );
    return { plans, holdsJson: names.map((name) => HOLDS_JSON.test(name)) };
  }

  /** Finds the members of the last match. Returns false if one is no JSON. */
  private locate({ members, note }: Template<Note>): boolean {
    const { bytes, starts, ends, kinds } = this;
    const { gaps, kinds: leafKinds } = this.templates;
    for (let at = 0; at < members.length; at++) {
      const member = members[at];
      const start = gaps[member.startGap] + member.startOffset;
      const end = gaps[member.endGap] + member.endOffset;
      let kind = leafKinds[member.startGap];
      if (member.isNested) {
        kind = member.isCanonical ? NESTED : ODD;
        for (let leaf = member.startGap; leaf < member.endGap; leaf++) if (leafKinds[leaf] === ODD) kind = ODD;
      } else if (kind === STRING && note?.holdsJson[at]) kind = ODD;
      const quotes = bytes[start] === QUOTE ? 1 : 0;
      starts[at] = start + quotes;
      ends[at] = end - quotes;
      kinds[at] = kind;
      if (kind !== ODD) continue;
      try {
        this.oddValues[at] = fieldValue(member.name, JSON.parse(bytes.toString('utf8', start, end)));
      } catch {
        return false;
      }
    }
    return true;
  }
}
