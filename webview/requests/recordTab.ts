import { printable } from '../../common/plainText';
import type { Cell } from '../../common/protocol/reports';
import { h } from '../dom';
import { link } from '../widgets/toolkit';
import type { Tab } from './tab';

function branch([name, value]: [string, Cell]): HTMLElement {
  const label = h('span', { class: 'muted' }, printable(name));
  if (value === null || typeof value !== 'object') return h('div', {}, label, h('code', {}, printable(String(value))));
  return h('details', { open: true }, h('summary', {}, label), Object.entries(value).map(branch));
}

export const recordTab: Tab = async (app, { entry }, signal) => {
  const { rows } = await app.call('record', { entry }, signal);
  const fields = rows.map(({ name, value }): [string, Cell] => [name, value]);
  const copy = (): void => app.act('copy', { text: printable(JSON.stringify(Object.fromEntries(fields))) });
  return () => [h('p', {}, link('Copy as JSON', copy)), h('div', { class: 'record' }, fields.map(branch))];
};
