import { h, moveFocus } from '../dom';
import { icon } from './icons';
import { link } from './toolkit';

export interface MenuItem {
  label: string;
  note?: string;
  /** Setting this makes the item a checkbox, which leaves the menu open when clicked. */
  checked?: boolean;
  run(): void;
}

/** Opens a menu under `anchor`, or under `at`. It closes on a choice, on Escape and when the focus leaves it. */
export function openMenu(anchor: HTMLElement, items: MenuItem[], at = anchor.getBoundingClientRect()): void {
  let open = true;
  const close = (refocus: boolean): void => {
    if (!open) return;
    open = false;
    menu.remove();
    // Toggling a checkbox may have replaced the anchor with a new element.
    const replacement = `[data-focus="${CSS.escape(anchor.dataset.focus ?? '')}"]`;
    if (refocus) (anchor.isConnected ? anchor : document.querySelector<HTMLElement>(replacement))?.focus();
  };
  const entries = items.map(({ label, note, checked, run }) => {
    const isSwitch = checked !== undefined;
    const onclick = (): void => {
      if (isSwitch) entry.ariaChecked = String((checked = !checked));
      else close(true);
      run();
    };
    const entry = h(
      'button',
      {
        type: 'button',
        role: isSwitch ? 'menuitemcheckbox' : 'menuitem',
        'aria-checked': isSwitch && String(checked),
        onclick,
      },
      isSwitch && icon('check'),
      h('span', {}, label),
      note && h('span', { class: 'menu-note' }, note),
    );
    return entry;
  });
  const menu = h(
    'div',
    {
      class: 'menu',
      role: 'menu',
      onkeydown: (event) => (event.key === 'Escape' ? close(true) : moveFocus(event, entries, 'ArrowUp', 'ArrowDown')),
      onfocusout: (event) => menu.contains(event.relatedTarget as Node) || close(false),
    },
    entries,
  );
  document.body.append(menu);
  const { bottom, top, right } = at;
  const fitsBelow = bottom + menu.offsetHeight < window.innerHeight;
  menu.style.top = `${Math.max(0, fitsBelow ? bottom + 2 : top - menu.offsetHeight - 2)}px`;
  const left = at.width === 0 ? Math.min(right, window.innerWidth - menu.offsetWidth - 4) : right - menu.offsetWidth;
  menu.style.left = `${Math.max(4, left)}px`;
  entries[0]?.focus();
}

export function menuButton(label: string, items: () => MenuItem[]): HTMLElement {
  const attributes = { class: 'tool', 'data-focus': label, 'aria-haspopup': 'menu' };
  const anchor = link([label, icon('down')], () => openMenu(anchor, items()), attributes);
  return anchor;
}
