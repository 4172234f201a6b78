import type { ExportFormat } from '../../common/protocol/analysis';
import type { Strays } from '../../common/protocol/declarations';
import type { App } from '../app';
import { destroyCharts, mountCharts } from '../charts/chart';
import { type Child, h, refill } from '../dom';
import type { Part } from '../part';
import { toPng } from '../share';
import { type MenuItem, openMenu } from '../widgets/menu';
import { notice } from '../widgets/messages';
import { iconButton, link, spinner } from '../widgets/toolkit';
import { sectionAddition } from './additions';
import { isPressed } from './pressing';

/** These elements keep their scroll position across a redraw, as long as their `data-scroll` is unchanged. */
const SCROLLED = '.table-scroll, [data-scroll]';

/** A part on the page. Old content stays, dimmed, until new content is there; only the newest request can fill it. */
export class Section {
  private readonly heading = h('h2');
  private readonly controls = h('div', { class: 'controls' });
  private readonly status = h('div', { class: 'section-status' });
  private readonly menu = h('div', { class: 'section-menu' });
  private readonly header = h('header', {}, this.heading, this.status, this.controls, this.menu);
  private readonly body = h('div', { class: 'section-body' });
  readonly element = h('section', {}, this.header, this.body);

  private requested: string | undefined;
  private version: string | undefined;
  private drawn: string | undefined;
  private drawnRequest: string | undefined;
  private controlsFor: string | undefined;
  private styleKey = '';
  private data: { value: unknown } | undefined;
  private running: AbortController | undefined;
  /** The value of `app.loads` when this section failed. It is not retried until the user reloads the logs. */
  private failedAfterLoad: number | undefined;

  constructor(
    private readonly app: App,
    private part: Part,
    private readonly onFilled: () => void,
  ) {
    this.element.dataset.part = part.id;
    this.element.className = part.width ?? '';
  }

  get busy(): boolean {
    return this.running !== undefined;
  }

  /** `styleKey` is a key for everything besides the data that affects drawing, such as the theme. */
  update(part: Part, styleKey: string): void {
    this.part = part;
    this.styleKey = styleKey;
    const controlsFor = JSON.stringify([this.app.options, this.app.filter, styleKey]);
    const isTyping = this.controls.contains(document.activeElement) && document.activeElement?.matches('.field');
    if (controlsFor !== this.controlsFor && !isTyping) refill(this.controls, part.controls?.());
    this.controlsFor = controlsFor;

    const request = JSON.stringify(part.request ?? null);
    // While logs grow, a slow call is allowed to finish. Restarting it each time might never give an answer.
    if (request !== this.requested) void this.load(false);
    else if (this.running) return;
    else if (this.failedAfterLoad !== undefined) {
      if (this.failedAfterLoad !== this.app.loads) void this.load(false);
    } else if (this.version !== this.app.version && !part.isFixed) void this.load(true);
    else if (this.drawn !== this.drawingKey()) this.draw();
  }

  /** Returns the content for a saved view, if that is not what is on screen. */
  renderToSave(): Promise<Child> | undefined {
    return this.data && this.part.renderToSave?.(this.data.value);
  }

  dispose(): void {
    this.running?.abort();
    this.running = undefined;
    destroyCharts(this.body);
    this.element.remove();
  }

  private drawingKey(): string {
    return JSON.stringify([this.styleKey, this.part.shown]);
  }

  private async load(refresh: boolean): Promise<void> {
    this.running?.abort();
    const controller = (this.running = new AbortController());
    this.requested = JSON.stringify(this.part.request ?? null);
    this.version = this.app.version;
    if (!this.data) this.setHeading(this.part.title);
    if (!refresh) {
      this.element.setAttribute('aria-busy', 'true');
      refill(
        this.status,
        spinner(),
        link('Cancel', () => controller.abort()),
      );
    }
    const outcome = await this.part.load(controller.signal).then(
      (value) => ({ value }),
      (error: Error) => error,
    );
    if (this.running !== controller) return;
    this.running = undefined;
    this.element.removeAttribute('aria-busy');
    refill(this.status);
    this.failedAfterLoad = outcome instanceof Error ? this.app.loads : undefined;
    this.data = outcome instanceof Error ? undefined : outcome;
    if (outcome instanceof Error) this.showError(outcome.message);
    else this.draw();
    this.onFilled();
  }

  private setHeading(text: string | undefined): void {
    this.heading.textContent = text ?? '';
    this.heading.hidden = !text;
    this.header.hidden = !text && !this.part.controls;
    this.element.setAttribute('aria-label', text ?? this.part.id);
  }

  private showError(message: string): void {
    destroyCharts(this.body);
    this.setHeading(this.part.title);
    refill(this.menu);
    refill(
      this.body,
      notice(
        [h('span', { class: 'failure' }, message), ' ', link('Try again', () => void this.load(false))],
        'warning',
      ),
    );
  }

  private draw(): void {
    this.drawn = undefined;
    if (!this.data || isPressed(this.element)) return;
    const { part, body } = this;
    const { value } = this.data;
    const scrolled = body.querySelector<HTMLElement>(SCROLLED);
    const [top, left] = [scrolled?.scrollTop ?? 0, scrolled?.scrollLeft ?? 0];
    this.drawn = this.drawingKey();
    this.setHeading(part.heading?.(value) ?? part.title);
    const choices = destroyCharts(body);
    refill(body, this.notices(value), part.render(value));
    mountCharts(body, this.drawnRequest === this.requested ? choices : []);
    this.drawnRequest = this.requested;
    const successor = body.querySelector<HTMLElement>(SCROLLED);
    if (successor?.dataset.scroll === scrolled?.dataset.scroll) successor?.scrollTo(left, top);

    const items = this.menuItems(value);
    const open = (event: MouseEvent): void => openMenu(event.currentTarget as HTMLElement, items);
    refill(
      this.menu,
      items.length > 0 &&
        iconButton('more', `Export or open as SQL: ${part.title ?? part.id}`, open, { 'aria-haspopup': 'menu' }),
    );
  }

  /** A notice about strays gets a link in place of the command that lists them. */
  private notices(value: unknown): Child {
    const { notices = [], strays = [] } = (value ?? {}) as { notices?: string[]; strays?: Strays[] };
    const { repeats, conditions = [] } = this.part;
    if (repeats === 'notices') return undefined;
    return notices.map((text) => {
      const stray = strays.find((one) => text.startsWith(one.text));
      if (!stray) return notice(text);
      if (repeats) return undefined;
      const list = (): void => this.app.showRequests(conditions, stray.period);
      return notice([stray.text, ' ', link(stray.count === 1 ? 'Show it' : 'Show them', list)]);
    });
  }

  private menuItems(value: unknown): MenuItem[] {
    const { app, part } = this;
    const { sql, sort, rows, formats = ['csv', 'json'] } = part.share?.(value) ?? {};
    const save = async (format: ExportFormat): Promise<void> =>
      app.act('saveTable', { table: rows ? await rows() : { sql: sql ?? '', sort }, format, name });
    const canvas = this.body.querySelector('canvas');
    const name = part.id;
    const addition = sectionAddition(part, value);
    return [
      ...(sql === undefined ? [] : [{ label: 'Open as SQL', run: () => app.act('openAsSql', { sql }) }]),
      ...(addition ? [{ label: 'Add to notebook', run: () => app.act('addToNotebook', addition) }] : []),
      ...(rows || sql !== undefined ? formats : []).map((format) => ({
        label: `Save as ${format === 'parquet' ? 'Parquet' : format.toUpperCase()}…`,
        run: () => void save(format).catch((error: Error) => app.fail(error.message)),
      })),
      ...(canvas
        ? [
            {
              label: 'Save chart as PNG…',
              run: () => app.act('saveFile', { base64: toPng(canvas), name: `${name}.png` }),
            },
          ]
        : []),
    ];
  }
}
