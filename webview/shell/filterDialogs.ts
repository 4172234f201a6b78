import { printable } from '../../common/plainText';
import { type Condition, FILTER_FIELDS, type Operator, extended } from '../../common/protocol/filter';
import { formatCount } from '../../common/units';
import type { App } from '../app';
import { type Child, h, refill } from '../dom';
import type { Clock } from '../times';
import { button, dropdown, labelled, link, textField } from '../widgets/toolkit';

/** `apply` throws what is wrong with the input, and the dialog then stays open. */
function openDialog(title: string, content: Child, apply: () => void | Promise<void>): HTMLDialogElement {
  const complaint = h('p', { class: 'complaint', role: 'alert' });
  const submit = async (): Promise<void> => {
    try {
      await apply();
      dialog.close();
    } catch (error) {
      complaint.textContent = (error as Error).message;
    }
  };
  const dialog = h(
    'dialog',
    {
      'aria-label': title,
      onclose: () => dialog.remove(),
      onkeydown: (event) => event.key === 'Enter' && (event.target as Element).matches('.field') && void submit(),
    },
    h('h2', {}, title),
    content,
    complaint,
    h(
      'div',
      { class: 'dialog-buttons' },
      button('Cancel', () => dialog.close()),
      button('Apply', () => void submit(), 'primary'),
    ),
  );
  document.body.append(dialog);
  dialog.showModal();
  dialog.querySelector<HTMLElement>('[data-focus]')?.focus();
  return dialog;
}

export function readTime(clock: Clock, text: string): string {
  const time = clock.parse(text);
  if (!time) throw new Error(`"${text}" is not a time. Write it like 2024-03-01 14:10.`);
  return time;
}

export function openPeriodDialog(app: App, clock: Clock): void {
  const { filter } = app;
  const [from, to] = (['from', 'to'] as const).map((end) =>
    textField(end, filter[end] ? clock.full(filter[end]) : '', { placeholder: 'YYYY-MM-DD HH:MM' }),
  );
  const presets = h('div', { class: 'suggestions' });
  const dialog = openDialog(
    `Period (${clock.zone})`,
    [h('div', { class: 'form' }, labelled('From', from), labelled('Before', to)), presets],
    () => {
      const [start, end] = [from.value, to.value].map((text) => (text.trim() ? readTime(clock, text) : undefined));
      if (start && end && start >= end) throw new Error('The period must end after it starts.');
      app.go({ filter: { ...filter, from: start, to: end } });
    },
  );
  void app.call('summary', { filter: { source: filter.source, conditions: [] } }).then(
    ({ rows: [{ first, last }] }) => {
      if (!first || !last) return;
      const lastHours = (label: string, hours: number): HTMLElement =>
        link(label, () => {
          dialog.close();
          app.go({
            filter: { ...filter, from: new Date(Date.parse(last) - hours * 3_600_000).toISOString(), to: undefined },
          });
        });
      refill(
        presets,
        h('span', { class: 'muted' }, `The logs run from ${clock.period(first, last)}.`),
        lastHours('Their last hour', 1),
        lastHours('Their last day', 24),
        lastHours('Their last week', 168),
      );
    },
    () => undefined,
  );
}

const OPERATOR_NAMES: [Operator, string][] = [
  ['=', 'is'],
  ['!=', 'is not'],
  ['~', 'contains'],
  ['!~', 'does not contain'],
  ['>', 'is above'],
  ['>=', 'is at least'],
  ['<', 'is below'],
  ['<=', 'is at most'],
];

export function openConditionDialog(app: App): void {
  const { filter } = app;
  const logged = app.sources.flatMap((source) => source.logged).filter((column) => column !== 'timestamp');
  const fields = [...new Set([...Object.keys(FILTER_FIELDS), ...logged.sort(), 'file'])];
  const condition: Condition = { field: 'status', operator: '=', value: '' };
  const value = textField('Value', '', { placeholder: 'Value, or - for absent' });
  const suggestions = h('div', { class: 'suggestions', 'aria-label': 'Commonest values' });
  let asking = new AbortController();

  const suggest = (): void => {
    asking.abort();
    asking = new AbortController();
    const meaning = (FILTER_FIELDS as Record<string, string | undefined>)[condition.field] ?? 'As logged';
    refill(suggestions, h('span', { class: 'muted' }, meaning));
    void app.call('values', { filter, field: condition.field, limit: 6 }, asking.signal).then(
      ({ rows }) => {
        const pick = (text: string) => () => ((value.value = text), value.focus());
        suggestions.append(
          ...rows.map((row) =>
            link(
              [printable(row.value ?? '-'), h('span', { class: 'muted' }, formatCount(row.count))],
              pick(row.value ?? '-'),
            ),
          ),
        );
      },
      () => undefined,
    );
  };
  const form = h(
    'div',
    { class: 'form' },
    dropdown(
      'Field',
      fields.map((field) => [field, field]),
      condition.field,
      (field) => ((condition.field = field), suggest()),
    ),
    dropdown('Comparison', OPERATOR_NAMES, condition.operator, (operator) => (condition.operator = operator)),
    value,
  );
  openDialog('Add a filter', [form, suggestions], async () => {
    if (value.value === '') throw new Error('Give a value.');
    const changed = extended(filter, { ...condition, value: value.value === '-' ? null : value.value });
    // The engine says what is wrong with a value, such as text for a number.
    await app.call('summary', { filter: changed });
    app.go({ filter: changed });
  });
  suggest();
}
