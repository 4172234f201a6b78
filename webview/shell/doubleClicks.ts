/** A click on one of these opens something, which can put other content under the pointer. */
const OPENERS = 'tbody tr, .tile, .finding, canvas';

/** Many people double-click a row. The second click must not land on whatever the first one has put in its place. */
export function ignoreSecondClicks(): void {
  let hasOpened = false;
  const onClick = (event: MouseEvent): void => {
    if (event.detail <= 1) hasOpened = event.target instanceof Element && event.target.closest(OPENERS) !== null;
    else if (hasOpened) {
      event.preventDefault();
      event.stopImmediatePropagation();
    }
  };
  window.addEventListener('click', onClick, true);
}
