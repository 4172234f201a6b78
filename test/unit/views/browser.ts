import { readFileSync } from 'node:fs';
import path from 'node:path';
import { Script } from 'node:vm';
import { Window } from 'happy-dom';
import { ROOT } from '../../support/workspace';

/** Every element reports this size, because happy-dom does no layout. The table of requests has room for 19 rows. */
export const SIZE = { width: 1000, height: 480 };

const bundle = new Script(readFileSync(path.join(ROOT, 'dist/webview.js'), 'utf8'), { filename: 'webview.js' });

/** The text that each canvas has been asked to paint since it was last cleared. */
export const paintedText = new WeakMap<object, string[]>();

/** A 2D context that paints nothing. It is enough for Chart.js to lay out its scales and to find the bars. */
function blankContext(canvas: object): object {
  const context: Record<string | symbol, unknown> = {
    canvas,
    measureText: (text: string) => ({ width: 6 * String(text).length }),
    clearRect: () => paintedText.set(canvas, []),
    fillText: (text: string) => paintedText.get(canvas)?.push(text),
  };
  return new Proxy(context, { get: (_, name) => context[name] ?? (() => undefined) });
}

/** Runs the panel's real bundle in a new page, so that no test sees what another has left behind. */
export function openPage(vscodeApi: object): Window {
  const window = new Window({ url: 'https://panel.invalid/' });
  const { HTMLElement, HTMLCanvasElement, DOMRect, document } = window;
  Object.defineProperties(HTMLElement.prototype, {
    clientWidth: { configurable: true, get: () => SIZE.width },
    clientHeight: { configurable: true, get: () => SIZE.height },
    getBoundingClientRect: { configurable: true, value: () => new DOMRect(0, 0, SIZE.width, SIZE.height) },
  });
  Object.assign(HTMLCanvasElement.prototype, {
    getContext(this: object) {
      return blankContext(this);
    },
  });
  Object.assign(window, {
    acquireVsCodeApi: () => vscodeApi,
    // Otherwise `document instanceof Document` is false, which the toolkit relies on.
    Document: document.constructor,
    // Every theme colour is black. Computing real styles would take most of the time of a test.
    getComputedStyle: () => ({ getPropertyValue: (name: string) => (name.startsWith('--') ? '#000' : '') }),
    Path2D: function () {
      return blankContext({});
    },
  });
  // The toolkit's controls do not run in happy-dom. They stay plain elements, which tests give a value and an event.
  window.customElements.define = () => undefined;
  document.hasFocus = () => true;
  bundle.runInContext(window);
  return window;
}
