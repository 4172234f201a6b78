import { storedResult } from '../../common/notebook/results';
import type { FromRenderer } from '../../common/protocol/notebook';
import { STYLES } from '../styles';
import own from './notebook.css' with { type: 'text' };
import { Output } from './output';

/** The part of VS Code's API for notebook renderers that is used here. */
interface RendererContext {
  postMessage?(message: FromRenderer): void;
}
interface Renderer {
  renderOutputItem(item: { id: string; json(): unknown }, element: HTMLElement): void;
  disposeOutputItem(id?: string): void;
}

/** All outputs and Markdown cells share one page, so the panel's rules are nested to apply only to ours. */
function applyStyles(): void {
  const sheet = new CSSStyleSheet();
  sheet.replaceSync(`#container .iislog { ${STYLES.replaceAll(':root', '&')}\n${own} }`);
  document.adoptedStyleSheets = [...document.adoptedStyleSheets, sheet];
}

export function activate(context: RendererContext): Renderer {
  const outputs = new Map<string, Output>();
  applyStyles();
  // Charts are painted in the theme's colours, so they must be redrawn when it changes.
  new MutationObserver(() => outputs.forEach((output) => output.draw())).observe(document.body, {
    attributeFilter: ['data-vscode-theme-id'],
  });

  function disposeOutputItem(id?: string): void {
    for (const key of id === undefined ? [...outputs.keys()] : [id]) {
      outputs.get(key)?.dispose();
      outputs.delete(key);
    }
  }

  return {
    disposeOutputItem,
    renderOutputItem(item, element) {
      disposeOutputItem(item.id);
      try {
        const result = storedResult(item.json());
        if (!result) throw new Error('This version of IIS Log cannot read the saved result.');
        const output = new Output(result, (action) => context.postMessage?.({ ...action, outputId: item.id }));
        outputs.set(item.id, output);
        element.replaceChildren(output.element);
        output.draw();
      } catch (error) {
        disposeOutputItem(item.id);
        // VS Code then shows the saved HTML.
        throw Object.assign(error as Error, { name: 'vscode.fallbackToNextRenderer' });
      }
    },
  };
}
