import base from './base.css' with { type: 'text' };
import charts from './charts.css' with { type: 'text' };
import controls from './controls.css' with { type: 'text' };
import events from './events.css' with { type: 'text' };
import exported from './exported.css' with { type: 'text' };
import details from './details.css' with { type: 'text' };
import frame from './frame.css' with { type: 'text' };
import grid from './grid.css' with { type: 'text' };
import popups from './popups.css' with { type: 'text' };
import sections from './sections.css' with { type: 'text' };
import tables from './tables.css' with { type: 'text' };
import tree from './tree.css' with { type: 'text' };

/** The styles are kept as text, because a view that is saved as HTML includes them. */
export const STYLES = [
  base,
  controls,
  frame,
  sections,
  tables,
  grid,
  details,
  events,
  charts,
  tree,
  popups,
  exported,
].join('\n');

export function applyStyles(): void {
  const sheet = new CSSStyleSheet();
  sheet.replaceSync(STYLES);
  document.adoptedStyleSheets = [...document.adoptedStyleSheets, sheet];
}
