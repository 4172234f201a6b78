export type Child = Node | string | false | null | undefined | Child[];

type Listeners = { [Name in keyof HTMLElementEventMap as `on${Name}`]?: (event: HTMLElementEventMap[Name]) => void };
export type Attributes = Listeners & { [attribute: string]: unknown };

/** Builds an element. Strings become text nodes and never markup, which is what keeps log text inert. */
export function h<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes?: Attributes,
  ...children: Child[]
): HTMLElementTagNameMap[Tag];
export function h(tag: string, attributes?: Attributes, ...children: Child[]): HTMLElement;
export function h(tag: string, attributes: Attributes = {}, ...children: Child[]): HTMLElement {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === 'function') element.addEventListener(name.slice(2), value as EventListener);
    else if (typeof value === 'string' || typeof value === 'number') element.setAttribute(name, String(value));
    else if (value === true) element.setAttribute(name, '');
  }
  element.append(...toNodes(children));
  return element;
}

function toNodes(children: Child[]): (Node | string)[] {
  return children.flatMap((child) => (Array.isArray(child) ? toNodes(child) : child || []));
}

/** Replaces the content of `parent`. The focus moves to the new element with the same `data-key`, or else `data-focus`. */
export function refill(parent: HTMLElement, ...children: Child[]): void {
  const focused = parent.contains(document.activeElement)
    ? document.activeElement?.closest<HTMLElement>('[data-focus]')
    : undefined;
  const nodes = toNodes(children);
  // Reinserting an element would reset its scroll position.
  if (nodes.length === parent.childNodes.length && nodes.every((node, at) => node === parent.childNodes[at])) return;
  parent.replaceChildren(...nodes);
  if (!focused || !document.hasFocus()) return;
  const candidates = [...parent.querySelectorAll<HTMLElement>('[data-focus]')];
  const findSame = (name: string): HTMLElement | undefined =>
    candidates.find(({ dataset }) => dataset[name] !== undefined && dataset[name] === focused.dataset[name]);
  const replacement = findSame('key') ?? findSame('focus');
  replacement?.focus({ preventScroll: true });
}

/** Moves the focus along `items` with the given arrow keys, Home and End. Returns whether the key was one of those. */
export function moveFocus(event: KeyboardEvent, items: HTMLElement[], previous: string, next: string): boolean {
  const at = items.findIndex((item) => item.contains(document.activeElement));
  const steps: Record<string, number | undefined> = {
    [previous]: at - 1,
    [next]: at + 1,
    Home: 0,
    End: items.length - 1,
  };
  const to = event.altKey ? undefined : steps[event.key];
  if (to === undefined) return false;
  event.preventDefault();
  items[Math.max(0, Math.min(items.length - 1, to))]?.focus();
  return true;
}
