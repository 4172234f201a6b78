import { formatDuration } from '../../common/units';
import { type Child, h } from '../dom';

export interface Tile {
  label: string;
  value: string;
  note?: Child;
  /** Leads to what is behind the figure. */
  open?(): void;
}

export const durationOrDash = (ms: number | null): string => (ms === null ? '–' : formatDuration(ms));

export function tiles(items: Tile[]): HTMLElement {
  return h(
    'div',
    { class: 'tiles' },
    items.map(({ label, value, note, open }) =>
      h(
        open ? 'button' : 'div',
        { class: 'tile', type: open && 'button', 'data-focus': label, onclick: open },
        h('span', { class: 'tile-label' }, label),
        h('span', { class: 'tile-value' }, value),
        h('span', { class: 'tile-note' }, note),
      ),
    ),
  );
}
