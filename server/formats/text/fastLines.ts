import { wasm } from '../../wasm';
import { blockAddress } from '../../wasm/input';
import { MAX_VALUES } from '../../wasm/shared';
import { TOMCAT } from '../producers';
import { MILLISECOND_EXPONENT } from './numbers';
import type { RowPlan } from './rowPlan';

/** The wasm module holds one plan of lines at a time. */
let planned: RowPlan | undefined;

/** After the parser accepts an entry, the wasm module reads the following lines that have the same form and date. */
export class FastLines {
  /** Where in the block the last line taken ends, before its line feed. */
  end = 0;

  static of(plan: RowPlan): FastLines | undefined {
    const { layout, producer, target, isRejoined, markedQuery } = plan;
    const { syntax, fields, date, time, local } = layout;
    const isPlain = producer === layout.producer && producer.id !== TOMCAT.id && markedQuery < 0 && !local;
    const isDated = syntax === 'ncsa' || (syntax === 'w3c' && date >= 0 && time >= 0);
    const fits = fields.length <= MAX_VALUES && (target < 0 || isRejoined);
    return isPlain && isDated && fits ? new FastLines(plan) : undefined;
  }

  private constructor(private readonly plan: RowPlan) {}

  /** The entry at `example` has just been written. Returns how many more lines were written. */
  read(example: number, timestamp: number, line: number): number {
    if (Number.isNaN(timestamp)) return 0;
    if (planned !== this.plan) this.compilePlan();
    const { writer } = this.plan;
    const rows = wasm.readLines(blockAddress() + example, timestamp, writer.row);
    for (let taken = 1; taken <= rows; taken++) writer.endRow(line + taken);
    this.end = wasm.firstUnread() - 1 - blockAddress();
    return rows;
  }

  private compilePlan(): void {
    const { layout, producer, timestamps, target, parts, textFields, textColumns, numberFields, numberColumns } =
      this.plan;
    const { syntax, fields, date, time, datetime, method, client, duration, unit, isUnitSet } = layout;
    wasm.planLines(
      fields.length,
      producer.quotes,
      date,
      date < 0 ? datetime : time,
      method,
      client,
      timestamps.address,
    );
    for (const [at, field] of textFields.entries()) wasm.planText(field, textColumns[at].address);
    // Unless the unit is set, a bare number in an NCSA line is seconds, whatever unit other lines have named.
    const exponent = MILLISECOND_EXPONENT[syntax === 'ncsa' && !isUnitSet ? 's' : unit];
    wasm.planWholeDurations(isUnitSet === true);
    for (const [at, field] of numberFields.entries())
      wasm.planNumber(field, numberColumns[at].address, field === duration, field === duration ? exponent : 0);
    if (parts) wasm.planTarget(target, parts.stems.address, parts.queries.address);
    planned = this.plan;
  }
}
