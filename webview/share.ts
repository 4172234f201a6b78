import { toBase64 } from '../common/plainText';
import type { App } from './app';
import { themeColour } from './charts/theme';
import { h } from './dom';
import { STYLES } from './styles';

/** A chart on the theme's background, in base64. */
export function pngOf(canvas: HTMLCanvasElement): string {
  const copy = h('canvas', { width: canvas.width, height: canvas.height });
  const context = copy.getContext('2d') as CanvasRenderingContext2D;
  context.fillStyle = themeColour('editor-background');
  context.fillRect(0, 0, copy.width, copy.height);
  context.drawImage(canvas, 0, 0);
  return copy.toDataURL('image/png').split(',')[1];
}

const INTERACTIVE =
  '.controls, .section-menu, .section-status, .icon-button, .value-actions, .hint, .actions, .chips > .link, vscode-button';

/** The page as it stands, without its controls, in one file that has no script and fetches nothing. */
export function saveViewAsHtml(app: App, title: string): void {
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
  // In a document without a window, which loads no picture.
  document.implementation.createHTMLDocument().body.append(main);
  const canvases = document.querySelectorAll<HTMLCanvasElement>('#view canvas');
  main.querySelectorAll('canvas').forEach((copy, index) => {
    const picture = h('img', { alt: copy.getAttribute('aria-label') ?? '' });
    copy.replaceWith(picture);
    picture.src = `data:image/png;base64,${pngOf(canvases[index])}`;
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
