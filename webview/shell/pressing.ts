/** Dragging a column's edge redraws the table, so it must not count as a press. */
const RESIZER = '.resizer';

let pressed: Element | undefined;

/** Whether a click or a drag is under way in `element`. Replacing its content now would lose that event. */
export function isPressed(element: HTMLElement): boolean {
  return pressed !== undefined && element.contains(pressed);
}

export function watchPresses(onRelease: () => void): void {
  const press = ({ button, target }: PointerEvent): void => {
    pressed = button === 0 && target instanceof Element && !target.matches(RESIZER) ? target : undefined;
  };
  const release = (): void => {
    if (!pressed) return;
    pressed = undefined;
    // The click event comes after the release, so wait for it.
    setTimeout(onRelease);
  };
  window.addEventListener('pointerdown', press, true);
  for (const end of ['pointerup', 'pointercancel', 'contextmenu']) window.addEventListener(end, release, true);
  // The button may have been released over another window.
  window.addEventListener('pointermove', ({ buttons }) => buttons === 0 && release(), true);
}
