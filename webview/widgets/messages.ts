import { type Child, h } from '../dom';
import { type IconName, icon } from './icons';

export function notice(text: Child, kind: 'info' | 'warning' = 'info'): HTMLElement {
  return h(
    'div',
    { class: `notice ${kind}`, role: kind === 'warning' ? 'alert' : 'note' },
    icon(kind),
    h('span', {}, text),
  );
}

/** A message that is shown in place of an empty table or chart. */
export function emptyState(text: Child, symbol?: IconName, ...actions: Child[]): HTMLElement {
  return h('div', { class: 'empty' }, symbol && icon(symbol), h('span', {}, text), actions);
}

export const NO_MATCH = 'No request matches the filter.';
