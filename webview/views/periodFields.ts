import type { Period } from '../../common/protocol/reports';
import { h } from '../dom';
import type { Periods } from '../state';
import type { Clock } from '../../common/clock';
import { type Field, labelled, textField } from '../widgets/toolkit';

export type Side = 'before' | 'after';

/** The four fields of Compare. They outlast each redraw, so that half-typed text and the caret stay. */
export class PeriodFields {
  private readonly complaint = h('p', { class: 'complaint', role: 'alert' });
  private readonly fields: { side: Side; end: keyof Period; input: Field; shown?: string }[] = [];
  readonly element = h(
    'div',
    {},
    h('div', { class: 'form actions periods' }, this.createPair('before', 'Before'), this.createPair('after', 'After')),
    this.complaint,
  );

  /** If `onChange` throws, its message is shown below the fields. */
  constructor(private readonly onChange: (side: Side, end: keyof Period, text: string) => void) {}

  show(clock: Clock, periods: Periods): void {
    for (const field of this.fields) {
      const { side, end, input, shown } = field;
      const text = clock.short(periods[side][end]);
      const isBeingEdited = input.value !== shown && input.contains(document.activeElement);
      if (text !== shown && !isBeingEdited) input.value = text;
      field.shown = text;
    }
  }

  private createPair(side: Side, label: string): HTMLElement {
    const [from, to] = [this.createField(side, 'from'), this.createField(side, 'to')];
    return h('span', { class: 'labelled' }, labelled(label, from), labelled('to', to));
  }

  private createField(side: Side, end: keyof Period): Field {
    const onchange = (): void => {
      try {
        this.onChange(side, end, input.value);
        this.complaint.textContent = '';
      } catch (error) {
        this.complaint.textContent = (error as Error).message;
      }
    };
    const input = textField(`${side} ${end}`, '', { onchange });
    this.fields.push({ side, end, input });
    return input;
  }
}
