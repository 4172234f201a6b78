import { HOUR_MS } from '../../common/time';
import { typedLength } from '../../common/typedValues';
import { capitalise } from '../../common/units';
import type { App } from '../app';
import { type Child, h, refill } from '../dom';
import type { Clock } from '../../common/clock';
import type { Move } from '../moves';
import { OFFERED_LENGTHS, describeLength } from '../relativePeriod';
import { button, labelled, link, textField } from '../widgets/toolkit';
import { choosePeriod } from './typedTimes';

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
  const { filter, relativeMs } = app;
  const fromText = relativeMs ? typedLength(relativeMs) : filter.from && clock.full(filter.from);
  const from = textField('from', fromText ?? '', { placeholder: 'A time, or 2h ago' });
  const to = textField('to', filter.to ? clock.full(filter.to) : '', { placeholder: 'YYYY-MM-DD HH:MM' });
  const preset = (label: string, toMove: () => Move): HTMLElement =>
    link(label, () => {
      dialog.close();
      app.go(toMove());
    });
  const untilNow = OFFERED_LENGTHS.map((lengthMs) =>
    preset(capitalise(describeLength(lengthMs)), () => app.moveToLast(filter, lengthMs)),
  );
  const ofLogs = h('div', {});
  const dialog = openDialog(
    `Period (${clock.zone})`,
    [
      h('div', { class: 'form' }, labelled('From', from), labelled('Before', to)),
      h(
        'div',
        { class: 'suggestions' },
        h('div', {}, h('span', { class: 'muted' }, 'Up to now, and moving along while Live is on:'), untilNow),
        ofLogs,
      ),
    ],
    () => app.go(choosePeriod(app, filter, from.value, to.value)),
  );
  void app.call('coveredPeriod', { filter: { source: filter.source, conditions: [] } }).then(
    ({ rows: [covered] }) => {
      if (!covered) return;
      const lastHours = (label: string, hours: number): HTMLElement =>
        preset(label, () => ({
          filter: {
            ...filter,
            from: new Date(Date.parse(covered.last) - hours * HOUR_MS).toISOString(),
            to: undefined,
          },
        }));
      refill(
        ofLogs,
        h('span', { class: 'muted' }, `The logs run from ${clock.period(covered.first, covered.last)}.`),
        lastHours('Their last hour', 1),
        lastHours('Their last day', 24),
        lastHours('Their last week', 168),
      );
    },
    () => undefined,
  );
}
