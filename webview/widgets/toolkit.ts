import {
  provideVSCodeDesignSystem,
  vsCodeButton,
  vsCodeCheckbox,
  vsCodeDropdown,
  vsCodeOption,
  vsCodeProgressRing,
  vsCodeTextField,
} from '@vscode/webview-ui-toolkit';
import { type Attributes, type Child, h } from '../dom';
import { type IconName, icon } from './icons';

// The toolkit is no longer maintained, so no other module knows of it.
provideVSCodeDesignSystem().register(
  vsCodeButton(),
  vsCodeCheckbox(),
  vsCodeDropdown(),
  vsCodeOption(),
  vsCodeProgressRing(),
  vsCodeTextField(),
);

export type Field = HTMLElement & { value: string };

export function button(
  label: string,
  onclick: () => void,
  appearance: 'primary' | 'secondary' = 'secondary',
): HTMLElement {
  return h('vscode-button', { appearance, onclick, 'data-focus': label }, label);
}

export function iconButton(
  name: IconName,
  label: string,
  onclick: (event: MouseEvent) => void,
  attributes: Attributes = {},
): HTMLElement {
  return h(
    'button',
    {
      class: 'icon-button',
      type: 'button',
      title: label,
      'aria-label': label,
      'data-focus': label,
      onclick,
      ...attributes,
    },
    icon(name),
  );
}

export function link(label: Child, onclick: () => void, attributes: Attributes = {}): HTMLElement {
  return h(
    'button',
    { class: 'link', type: 'button', 'data-focus': typeof label === 'string' && label, onclick, ...attributes },
    label,
  );
}

export function checkbox(
  label: string,
  checked: boolean,
  onChange: (checked: boolean) => void,
  title?: string,
): HTMLElement {
  const box = h('vscode-checkbox', { checked, title, 'data-focus': label }, label) as HTMLElement & {
    checked: boolean;
  };
  // The toolkit also fires this event while it initialises.
  box.addEventListener('change', () => box.checked !== checked && onChange((checked = box.checked)));
  return box;
}

export function dropdown<Value extends string>(
  label: string,
  choices: [Value, string][],
  value: Value,
  onChange: (value: Value) => void,
): HTMLElement {
  const options = choices.map(([choice, text]) =>
    h('vscode-option', { value: choice, selected: choice === value }, text),
  );
  const list = h(
    'vscode-dropdown',
    { 'aria-label': label, 'data-focus': label, position: 'below', 'current-value': value },
    options,
  ) as Field;
  list.addEventListener('change', () => list.value !== value && onChange((value = list.value as Value)));
  return list;
}

export function textField(label: string, value: string, attributes: Attributes = {}): Field {
  return h(
    'vscode-text-field',
    { value, 'data-focus': label, class: 'field', ...attributes },
    h('span', { class: 'hidden-label' }, label),
  ) as Field;
}

/** A control with its name in front. */
export function labelled(label: string, control: HTMLElement): HTMLElement {
  return h('span', { class: 'labelled' }, h('span', { 'aria-hidden': 'true' }, label), control);
}

export function spinner(): HTMLElement {
  return h('vscode-progress-ring', { class: 'spinner', 'aria-label': 'Loading' });
}
