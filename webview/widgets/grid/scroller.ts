import { h } from '../../dom';

/** The height of a row, and of the header. */
export const ROW_PX = 24;
/** Browsers cap an element's height at 2^24 px or so, and less when zoomed. */
const MAX_HEIGHT_PX = 4_000_000;

/** Scrolls over any number of rows. `content` stays in view, and its owner fills it with the rows from `top` on. */
export class Scroller {
  /** The scroll position, in pixels, as if all rows were drawn. */
  top = 0;
  private rows = 0;
  /** The scroll bar's position when it was last synchronised with `top`. */
  private agreed = 0;
  private readonly window = h('div', { class: 'grid-window' });
  private readonly track = h('div', { class: 'grid-track' }, this.window);
  readonly element = h('div', { class: 'grid-scroll', tabindex: -1, onscroll: () => this.followBar() }, this.track);

  constructor(
    content: HTMLElement,
    private readonly onMove: () => void,
  ) {
    this.window.append(content);
    this.element.addEventListener('wheel', (event) => this.onWheel(event), { passive: false });
  }

  /** The height that is left for rows. */
  get height(): number {
    return Math.max(ROW_PX, this.element.clientHeight - ROW_PX);
  }

  /** Call it when the number of rows or the element's size has changed. */
  fit(rows: number): void {
    this.rows = rows;
    this.track.style.height = `${Math.min(MAX_HEIGHT_PX, (rows + 1) * ROW_PX)}px`;
    this.window.style.height = `${Math.min(this.element.clientHeight, (rows + 1) * ROW_PX)}px`;
    this.moveTo(this.top);
  }

  moveTo(top: number): void {
    this.top = Math.max(0, Math.min(this.lowestTop, top));
    this.element.scrollTop = this.top / this.scale;
    this.agreed = this.element.scrollTop;
    this.onMove();
  }

  bringIntoView(row: number): void {
    this.moveTo(Math.min(row * ROW_PX, Math.max(this.top, (row + 1) * ROW_PX - this.height)));
  }

  private get lowestTop(): number {
    return Math.max(0, this.rows * ROW_PX - this.height);
  }

  /** How many pixels of rows correspond to one pixel of scrolling. */
  private get scale(): number {
    return (this.rows + 1) * ROW_PX > MAX_HEIGHT_PX ? this.lowestTop / (MAX_HEIGHT_PX - this.element.clientHeight) : 1;
  }

  private followBar(): void {
    if (this.element.scrollTop === this.agreed) return;
    this.agreed = this.element.scrollTop;
    this.top = Math.min(this.lowestTop, this.agreed * this.scale);
    this.onMove();
  }

  /** The browser's own handling would multiply each notch of the wheel by the scale, and skip rows. */
  private onWheel(event: WheelEvent): void {
    if (this.scale === 1 || event.ctrlKey || event.shiftKey) return;
    event.preventDefault();
    this.element.scrollLeft += event.deltaX;
    this.moveTo(this.top + event.deltaY * [1, ROW_PX, this.height][event.deltaMode]);
  }
}
