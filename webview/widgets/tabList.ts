import { h, moveFocus } from '../dom';

/** `panelId` is the element whose content the tabs choose. */
export function tabList<Name extends string>(
  label: string,
  panelId: string,
  choices: [Name, string][],
  selected: Name,
  onChoose: (name: Name) => void,
): HTMLElement {
  const tabs = choices.map(([name, text]) => {
    const attributes = {
      role: 'tab',
      type: 'button',
      'aria-selected': String(name === selected),
      'aria-controls': panelId,
      tabindex: name === selected ? 0 : -1,
    };
    return h('button', { ...attributes, 'data-focus': name, onclick: () => onChoose(name) }, text);
  });
  const onkeydown = (event: KeyboardEvent): boolean => moveFocus(event, tabs, 'ArrowLeft', 'ArrowRight');
  return h('div', { class: 'tabs', role: 'tablist', 'aria-label': label, onkeydown }, tabs);
}
