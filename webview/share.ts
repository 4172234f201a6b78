import { toBase64 } from '../common/plainText';
import type { App } from './app';
import { themeColour } from './charts/theme';
import { type Child, h, refill } from './dom';
import { STYLES } from './styles';

/** Returns a chart as a base64 PNG, on the theme's background colour. */
export function toPng(canvas: HTMLCanvasElement): string {
  const copy = h('canvas', { width: canvas.width, height: canvas.height });
  const context = copy.getContext('2d') as CanvasRenderingContext2D;
  context.fillStyle = themeColour('editor-background');
  context.fillRect(0, 0, copy.width, copy.height);
  context.drawImage(canvas, 0, 0);
  return copy.toDataURL('image/png').split(',')[1];
}

const INTERACTIVE =
  '.controls, .section-menu, .section-status, .icon-button, .value-actions, .hint, .mark-lane, .actions, .chips > .link, .coverage > :has(> .to-workspace), vscode-button';

interface SavedSection {
  element: HTMLElement;
  renderToSave(): Promise<Child> | undefined;
}

/** Saves the page without its controls, as one file that has no script and fetches nothing. */
export async function saveViewAsHtml(app: App, title: string, sections: SavedSection[]): Promise<void> {
  // Such a section still holds the figures of the filter before.
  if (sections.some(({ element }) => element.hasAttribute('aria-busy')))
    throw new Error('The view is still loading. Save it when it has finished.');
  const originals = ['.coverage', '.chips', '#view'].flatMap(
    (selector) => document.querySelector(`${selector}:not([hidden] *)`) ?? [],
  );
  const main = h(
    'main',
    { class: 'exported' },
    h('h1', {}, `IIS Log: ${title}`),
    originals.map((element) => element.cloneNode(true)),
  );
  // Charts become pictures of their present size.
  main.style.maxWidth = `${document.body.clientWidth}px`;
  for (const element of main.querySelectorAll(INTERACTIVE)) element.remove();
  // Move it to a document without a window, so that the browser does not try to load the images.
  document.implementation.createHTMLDocument().body.append(main);
  const canvases = document.querySelectorAll<HTMLCanvasElement>('#view canvas');
  main.querySelectorAll('canvas').forEach((copy, index) => {
    const picture = h('img', { alt: copy.getAttribute('aria-label') ?? '' });
    copy.replaceWith(picture);
    picture.src = `data:image/png;base64,${toPng(canvases[index])}`;
  });
  const bodies = await Promise.all(sections.map(async (section) => section.renderToSave()));
  main.querySelectorAll<HTMLElement>('#view > section > .section-body').forEach((copy, index) => {
    if (bodies[index]) refill(copy, bodies[index]);
  });
  for (const element of main.querySelectorAll('button')) element.disabled = true;

  const computed = getComputedStyle(document.documentElement);
  const variables = [...new Set(STYLES.match(/--vscode-[\w-]+/g))].flatMap((name) => {
    const value = computed.getPropertyValue(name).replace(/[<>]/g, '');
    return value ? `${name}: ${value};` : [];
  });
  const page = `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>IIS Log: ${title}</title>
<style>:root { ${variables.join(' ')} }\n${STYLES}</style>
</head>
<body>${main.outerHTML}</body>
</html>
`;
  app.act('saveFile', { base64: toBase64(page), name: `${title.toLowerCase()}.html` });
}
