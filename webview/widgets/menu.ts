import { h, moveFocus } from '../dom';

export interface MenuItem {
  label: string;
  run(): void;
}

/** Opens a menu under `anchor`. It closes on a choice, on Escape and when the focus leaves it. */
export function openMenu(anchor: HTMLElement, items: MenuItem[]): void {
  let open = true;
  const close = (refocus: boolean): void => {
    if (!open) return;
    open = false;
    menu.remove();
    if (refocus) anchor.focus();
  };
  const entries = items.map(({ label, run }) =>
    h('button', { type: 'button', role: 'menuitem', onclick: () => (close(true), run()) }, label),
  );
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
  const { bottom, top, right } = anchor.getBoundingClientRect();
  const fitsBelow = bottom + menu.offsetHeight < window.innerHeight;
  menu.style.top = `${Math.max(0, fitsBelow ? bottom + 2 : top - menu.offsetHeight - 2)}px`;
  menu.style.left = `${Math.max(4, right - menu.offsetWidth)}px`;
  entries[0]?.focus();
}
