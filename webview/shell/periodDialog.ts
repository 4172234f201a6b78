import { HOUR_MS } from '../../common/time';
import type { App } from '../app';
import { type Child, h, refill } from '../dom';
import type { Clock } from '../times';
import { button, labelled, link, textField } from '../widgets/toolkit';

/** If `apply` throws, the dialog shows the message and stays open. */
function openDialog(title: string, content: Child, apply: () => void): HTMLDialogElement {
  const complaint = h('p', { class: 'complaint', role: 'alert' });
  const submit = (): void => {
    try {
      apply();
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
      onkeydown: (event) => event.key === 'Enter' && (event.target as Element).matches('.field') && submit(),
    },
    h('h2', {}, title),
    content,
    complaint,
    h(
      'div',
      { class: 'dialog-buttons' },
      button('Cancel', () => dialog.close()),
      button('Apply', submit, 'primary'),
    ),
  );
  document.body.append(dialog);
  dialog.showModal();
  dialog.querySelector<HTMLElement>('[data-focus]')?.focus();
  return dialog;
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
      const [start, end] = [from.value, to.value].map((text) => (text.trim() ? clock.parse(text) : undefined));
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
            filter: { ...filter, from: new Date(Date.parse(last) - hours * HOUR_MS).toISOString(), to: undefined },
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
