import { mkdirSync, mkdtempSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import type { Window } from 'happy-dom';
import { expect, inject, onTestFinished, vi } from 'vitest';
import type { FromPanel, PanelRequest, PanelSettings, Target, ToPanel, ViewName } from '../../../common/protocol/panel';
import { Engine } from '../../../server/analysis/engine';
import type { PanelState } from '../../../webview/state';
import { type Contents, ROOT, SAMPLES, workspace } from '../../support/workspace';
import { openPage, paintedText } from './browser';
import { SHOP_LOG } from './shop';

/** One for all test files that share a process. The global setup removes its folder. */
const home = mkdtempSync(path.join(inject('scratch'), 'views-'));
const engine = new Engine(() => ({}), { script: pathToFileURL(path.join(ROOT, 'dist/reader.mjs')) });

type Call = FromPanel & { type: 'call'; params: any };

/**
 * The real panel on the real engine. This class stands in for the extension between them.
 * Each method that acts as the user waits until the panel has nothing left to ask.
 */
export class Panel {
  /** Everything that the panel has asked for, in order. */
  readonly calls: Call[] = [];
  /** The calls that the panel gave up before they were answered. */
  readonly cancelled: Call[] = [];
  /** The failures that the extension was asked to show. */
  readonly notifications: string[] = [];
  /** Runs before each call is answered. A test can delay the answer, or throw to make the call fail. */
  beforeAnswer: (call: Call) => unknown = () => undefined;
  /** The source paths of stacks that the extension would find in the workspace. */
  workspaceSources: string[] = [];
  private readonly unanswered = new Map<number, Promise<void>>();
  private stored: string | undefined;
  private window!: Window;
  private document!: Document;

  constructor(private readonly target: Target & { kind: 'paths' }) {
    vi.stubEnv('IISLOG_CACHE_DIR', path.join(home, 'cache'));
    onTestFinished(() => this.close());
  }

  /** Opens the page, as VS Code does for a command or, without a request, after the window was reloaded. */
  async load(request?: Omit<PanelRequest, 'target'>): Promise<this> {
    if (this.window) await this.close();
    this.window = openPage({
      getState: () => this.state,
      setState: (state: unknown) => (this.stored = JSON.stringify(state)),
      postMessage: (message: FromPanel) => this.receive(JSON.parse(JSON.stringify(message))),
    });
    this.document = this.window.document as unknown as Document;
    if (request) this.send({ type: 'show', request: { target: this.target, ...request } });
    await this.configure({});
    return this;
  }

  /** Does what a command of the extension does while the panel is open. */
  show(request: Omit<PanelRequest, 'target'> & { target?: Target }): Promise<void> {
    this.send({ type: 'show', request: { target: this.target, ...request } });
    return this.settle();
  }

  /** What VS Code would restore. */
  get state(): PanelState {
    return this.stored && JSON.parse(this.stored);
  }

  /** The parameters of each call of a method, such as a report or the action `reveal`. */
  asked(method: Call['method']): any[] {
    return this.calls.filter((call) => call.method === method).map(({ params }) => params);
  }

  /** Calls the engine on the panel's logs, as the extension does once the user has chosen where to save. */
  callEngine(method: 'exportTable' | 'exportLines', params: any): Promise<unknown> {
    return engine.call(method, { paths: this.target.paths }, params, {});
  }

  /** In a selector, `@errors` is short for the section of the part `errors`. */
  all(selector: string): HTMLElement[] {
    return [...this.document.querySelectorAll<HTMLElement>(selector.replace(/@([\w-]+)/g, '[data-part="$1"]'))];
  }

  /** Finds the first match whose text or label contains `text`. */
  find(selector: string, text = ''): HTMLElement {
    const found = this.all(selector).find((one) =>
      `${one.textContent} ${one.getAttribute('aria-label')}`.includes(text),
    );
    if (!found) throw new Error(`No ${selector} has the text "${text}". The page says: ${this.text('body')}`);
    return found;
  }

  texts(selector: string): string[] {
    return this.all(selector).map((element) => element.textContent ?? '');
  }

  text(selector: string): string {
    return this.texts(selector).join(' ');
  }

  /** The text of each cell of a section's table, without the empty cells that hold a bar or a button. */
  rows(part: string): string[][] {
    return this.all(`@${part} tbody tr`).map((row) => [...row.children].flatMap((cell) => cell.textContent || []));
  }

  get parts(): (string | undefined)[] {
    return this.all('section').map((section) => section.dataset.part);
  }

  get chips(): string[] {
    return this.texts('.chip');
  }

  /** The tick labels and the legend of a section's chart. */
  chartText(part: string): string[] {
    return paintedText.get(this.find(`@${part} canvas`)) ?? [];
  }

  click(selector: string, text?: string, init: { shiftKey?: boolean; detail?: number } = {}): Promise<void> {
    const element = this.find(selector, text);
    for (const type of ['mousedown', 'click'])
      this.fire(element, new this.window.MouseEvent(type, { bubbles: true, ...init }));
    return this.settle();
  }

  openTab(name: string): Promise<void> {
    return this.click('[role=tab]', name);
  }

  /** Presses keys such as `Enter` or `Ctrl+Shift+c`, one after another. */
  async press(selector: string, ...keys: string[]): Promise<void> {
    for (const chord of keys) {
      const [shiftKey, ctrlKey, altKey] = ['Shift+', 'Ctrl+', 'Alt+'].map((name) => chord.includes(name));
      const init = { key: chord.split('+').at(-1), shiftKey, ctrlKey, altKey, bubbles: true, cancelable: true };
      this.fire(this.find(selector), new this.window.KeyboardEvent('keydown', init));
      await this.settle();
    }
  }

  /** Replaces the text of a field, or picks a value in a list. */
  enter(selector: string, value: string): Promise<void> {
    const field = this.find(selector) as HTMLInputElement;
    field.value = value;
    for (const type of ['input', 'change']) this.fire(field, new this.window.Event(type, { bubbles: true }));
    return this.settle();
  }

  tick(label: string): Promise<void> {
    this.fire(Object.assign(this.find('vscode-checkbox', label), { checked: true }), new this.window.Event('change'));
    return this.settle();
  }

  /** Puts the page, but not the engine, in another time zone, as in a remote window. */
  setZone(zone: string): void {
    this.window.eval(`{
      const Format = Intl.DateTimeFormat;
      Intl.DateTimeFormat = function (locale, options) {
        return new Format(locale, { ...options, timeZone: options?.timeZone ?? '${zone}' });
      };
    }`);
  }

  /** Stops the page's clock at a time. */
  setNow(time: string): void {
    this.window.eval(`Date.now = () => ${Date.parse(time)}`);
  }

  /** Does what the extension does when the user changes a setting. */
  configure(settings: Partial<PanelSettings>): Promise<void> {
    this.send({ type: 'settings', settings: { gapMinutes: 30, slowMs: 1000, hasWorkspace: true, ...settings } });
    return this.settle();
  }

  async search(text: string): Promise<void> {
    await this.enter('.search input', text);
    await this.press('.search input', 'Enter');
  }

  async settle(): Promise<void> {
    do {
      if (this.unanswered.size > 0) await Promise.race(this.unanswered.values());
      await setImmediate();
    } while (this.unanswered.size > 0);
  }

  private fire(element: HTMLElement, event: object): void {
    element.dispatchEvent(event as Event);
  }

  private send(message: ToPanel): void {
    this.window.dispatchEvent(new this.window.MessageEvent('message', { data: JSON.parse(JSON.stringify(message)) }));
  }

  private receive(message: FromPanel): void {
    if (message.type === 'call') {
      this.calls.push(message);
      this.unanswered.set(message.id, this.answer(message));
    } else if (message.type === 'failure') {
      this.notifications.push(message.message);
    } else if (message.type === 'cancel') {
      // The answer is still sent, as it is when a cancellation comes too late.
      this.unanswered.delete(message.id);
      this.cancelled.push(...this.calls.filter(({ id }) => id === message.id));
    }
  }

  private async answer(call: Call): Promise<void> {
    const { id, method, params, target } = call;
    let reply: ToPanel;
    try {
      await setImmediate();
      await this.beforeAnswer(call);
      const scope = { paths: target.kind === 'paths' ? target.paths : [] };
      // Actions such as `reveal` belong to VS Code, so they are only recorded.
      const ofAction = method === 'findSources' ? { found: this.workspaceSources } : {};
      reply = {
        type: 'result',
        id,
        result: engine.has(method) ? await engine.call(method, scope, params, {}) : ofAction,
      };
    } catch (error) {
      reply = { type: 'error', id, message: (error as Error).message };
    }
    this.unanswered.delete(id);
    if (!this.window.closed) this.send(reply);
  }

  private async close(): Promise<void> {
    // happy-dom writes what a listener throws to the page's console.
    const printed = this.window.happyDOM.virtualConsolePrinter.readAsString();
    await this.window.happyDOM.close();
    expect(printed).toBe('');
  }
}

type Request = Omit<PanelRequest, 'target' | 'view'>;

export function openPaths(paths: string[], view: ViewName, request: Request = {}): Promise<Panel> {
  return new Panel({ kind: 'paths', paths }).load({ view, ...request });
}

const shop = path.join(home, 'shop');
mkdirSync(shop);
writeFileSync(path.join(shop, 'shop.log'), SHOP_LOG);

/** The quickest way to open a panel, because the engine has read this small log after the first test. */
export const openShop = (view: ViewName, request?: Request) => openPaths([shop], view, request);

export const openSamples = (view: ViewName, request?: Request) => openPaths([SAMPLES], view, request);

export const openLogs = (contents: Contents, view: ViewName, request?: Request) =>
  openPaths([workspace(contents).folder], view, request);
