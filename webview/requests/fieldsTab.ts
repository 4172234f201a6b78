import { printable } from '../../common/plainText';
import { PAIR_COLUMNS, equals } from '../../common/protocol/filter';
import type { Explanation, RowOf } from '../../common/protocol/reports';
import type { App } from '../app';
import { type Child, h } from '../dom';
import { ABSENT } from '../widgets/columns';
import { tableBody, valueActions } from '../widgets/table';
import { iconButton, link } from '../widgets/toolkit';
import { copyValue } from './copying';
import { sortFields, fieldDisplay } from './fieldDisplays';
import { addColumn } from './layout';
import type { Tab } from './tab';
import { whyPreview } from './whyTab';

/** The name of a query parameter or a cookie is a button that makes it a column, unless no filter could name it. */
function pairName(app: App, field: string, name: string): Child {
  const [kind] = Object.entries(PAIR_COLUMNS).find(([, column]) => column === field) ?? [];
  if (!kind || !/^[^\s=!<>~]+$/.test(name)) return printable(name);
  return link(printable(name), () => addColumn(app, `${kind}.${name}`), {
    title: 'Show as a column',
    'aria-label': `Show ${printable(name)} as a column`,
  });
}

function explained(explanation: Explanation, drawName: (name: string) => Child = printable): Child {
  if ('pairs' in explanation) {
    const pairs = explanation.pairs.map(([name, value]) => [
      h('dt', {}, drawName(name)),
      h('dd', {}, printable(value)),
    ]);
    return h('dl', { 'aria-label': explanation.headings.join(' and ') }, pairs);
  }
  const { lead, text = '' } = explanation;
  return h('p', {}, lead && h('strong', {}, printable(lead)), printable(text));
}

/** The explanations of these fields hold the whole value, written another way. */
const ALWAYS_RESTATED = ['timestamp', 'agent', 'sc_bytes', 'cs_bytes'];

/** Shows a value and its explanations. The raw value is left out if an explanation repeats it. */
function valueWithMeaning(app: App, { field, value, explanations }: RowOf<'entry'>): Child {
  // The dash stands for the first explanation, which says that there is no value.
  if (value === null) return [ABSENT(), explanations.slice(1).map((one) => explained(one))];
  const logged = h('code', {}, printable(String(value)));
  // The meaning of the sub-status is shown with the status.
  if (field === 'substatus') return logged;
  const isRestated =
    ALWAYS_RESTATED.includes(field) || explanations.some((one) => 'lead' in one && one.lead?.startsWith(String(value)));
  return [!isRestated && logged, explanations.map((one) => explained(one, (name) => pairName(app, field, name)))];
}

function fieldRow(app: App, row: RowOf<'entry'>, index: number): HTMLElement {
  const { field, value } = row;
  const { label } = fieldDisplay(field);
  const actions = valueActions(app, equals(field, value));
  if (value !== null)
    actions.append(
      iconButton('copy', `Copy ${label}`, () => copyValue(app, value), { tabindex: -1, 'data-focus': false }),
    );
  return h(
    'tr',
    { tabindex: index === 0 ? 0 : -1, 'data-focus': `field ${field}` },
    h('th', { scope: 'row', title: field }, label),
    h('td', {}, actions, valueWithMeaning(app, row)),
  );
}

export const fieldsTab: Tab =
  async (app, { fields, evidence }) =>
  () => {
    // Absent values go last, because most of them are fields that only other logs have.
    const rows = sortFields(fields.rows, ({ field }) => field)
      .sort((a, b) => Number(a.value === null) - Number(b.value === null))
      .map((row, index) => fieldRow(app, row, index));
    return [whyPreview(app, evidence), h('table', { class: 'fields', 'aria-label': 'Fields' }, tableBody(rows))];
  };
