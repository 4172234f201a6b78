import { UNFILTERED_VIEWS, type ViewName } from '../../common/protocol/panel';
import type { App } from '../app';
import { type Child, h, refill } from '../dom';
import type { Clock } from '../../common/clock';
import { VIEWS } from '../views';
import { link } from '../widgets/toolkit';
import { coverageBar, loadMessages } from './coverage';
import { ignoreSecondClicks } from './doubleClicks';
import { filterChips, filterControls, historyButtons } from './filterBar';
import { isPressed, watchPresses } from './pressing';
import { SearchBox } from './searchBox';
import { Section } from './section';
import { canShow, tabBar, viewTitle } from './tabs';
import { tools } from './tools';

/** The frame around the views. It redraws only what changed, so that focus, open lists and scrolling stay. */
export class Shell {
  private readonly tabs = h('div', { class: 'tab-bar' });
  private readonly tools = h('div', { class: 'tools' });
  private readonly filters = h('div', { class: 'filter-bar', role: 'group', 'aria-label': 'Filter' });
  private readonly history = h('span', { class: 'history' });
  private readonly filterControls = h('div', { class: 'filter-controls' });
  private readonly chips = h('div', { class: 'chips' });
  private readonly coverage = h('div', { class: 'coverage' });
  private readonly progressBar = h('progress', { 'aria-label': 'Reading logs' });
  private readonly progressText = h('span');
  private readonly progress: HTMLElement;
  private readonly messages = h('div', { class: 'messages' });
  private readonly view = h('div', { id: 'view', role: 'tabpanel' });
  private readonly main = h('main', {}, this.messages, this.view);

  private readonly drawn = new Map<HTMLElement, string>();
  private sections = new Map<string, Section>();
  private shownView: ViewName | undefined;
  private sites: { of: string; names: string[] } = { of: '', names: [] };
  /** Where to scroll once the view has filled. */
  private pendingScroll: number | undefined;
  private theme = 0;

  constructor(private readonly app: App) {
    this.progress = h(
      'div',
      { class: 'progress', hidden: true },
      this.progressBar,
      this.progressText,
      link('Cancel', () => app.loading?.cancel()),
    );
    const search = new SearchBox(app);
    this.filters.append(this.history, search.element, this.filterControls, this.chips);
    document.body.append(
      h('header', { class: 'top' }, this.tabs, this.filters),
      this.main,
      h('footer', {}, this.coverage, this.progress, this.tools),
    );
    this.main.addEventListener(
      'scroll',
      () => this.pendingScroll === undefined && app.remember({ scroll: this.main.scrollTop }),
    );
    ignoreSecondClicks();
    watchPresses(() => this.render());
    // Charts are painted, so they do not follow the theme by themselves.
    new MutationObserver(() => (this.theme++, this.render())).observe(document.documentElement, {
      attributeFilter: ['style'],
    });
    window.addEventListener(
      'keydown',
      (event) => {
        const direction = { ArrowLeft: 'back', ArrowRight: 'forward' }[event.key] as 'back' | 'forward' | undefined;
        const isFind = event.key === 'f' && (event.ctrlKey || event.metaKey) && !event.shiftKey && !event.altKey;
        if (isFind) search.focus();
        else if (event.altKey && direction && !(event.target as Element).matches('.field')) app.step(direction);
        else return;
        event.preventDefault();
        // VS Code would also act on the key.
        event.stopImmediatePropagation();
      },
      true,
    );
  }

  render(): void {
    const { app } = this;
    const { coverage, state, filter, loading, clock } = app;
    const { view } = app.here;
    const hasLogs = (coverage?.sources.length ?? 0) > 0;
    if (coverage && !hasLogs) this.sites = { of: '', names: [] };
    const logged = coverage?.sources.map((source) => source.logged);
    const history = [state.back.length > 0, state.forward.length > 0];
    this.fill(this.tabs, [view, logged, coverage?.tables], () => tabBar(app));
    this.fill(this.tools, [state.live, state.localTime, hasLogs], () => tools(app, () => [...this.sections.values()]));
    this.filters.hidden = !(hasLogs || app.hasEvents) || UNFILTERED_VIEWS.includes(view);
    this.filters.classList.toggle('without-requests', !hasLogs);
    this.fill(this.history, history, () => historyButtons(app));
    this.fill(this.filterControls, [filter, logged, clock.zone, this.sites.names, coverage?.siteNames], () =>
      filterControls(app, clock, this.sites.names),
    );
    this.fill(this.chips, [filter, app.relativeMs, clock.zone, coverage?.siteNames], () => filterChips(app, clock));
    this.fill(this.coverage, [coverage, view, filter.source, clock.zone, state.target, app.settings], () =>
      coverageBar(app, clock),
    );
    this.fill(
      this.messages,
      [app.loadError, app.zoneError, coverage?.warnings, coverage?.leftOut, coverage && hasLogs, app.hasEvents, view],
      () => loadMessages(app),
    );

    this.progress.hidden = !loading?.progress;
    this.progress.classList.toggle('first', !coverage);
    this.progressText.textContent = loading?.progress?.message ?? '';
    if (loading?.progress?.fraction === undefined) this.progressBar.removeAttribute('value');
    else this.progressBar.value = loading.progress.fraction;

    if (hasLogs) this.findSites();
    this.renderView(canShow(app, view) ? view : undefined, clock);
  }

  private fill(element: HTMLElement, key: unknown, content: () => Child): void {
    if (this.drawn.get(element) === JSON.stringify(key) || isPressed(element)) return;
    this.drawn.set(element, JSON.stringify(key));
    refill(element, content());
  }

  private renderView(view: ViewName | undefined, clock: Clock): void {
    const parts = view ? VIEWS[view](this.app, clock) : [];
    const isNewView = view !== this.shownView;
    this.view.onkeydown = ({ key }) => void (key === 'Escape' && parts.forEach((part) => part.onEscape?.()));
    const hadFocus = this.view.contains(document.activeElement);
    for (const [id, section] of this.sections) {
      if (!isNewView && parts.some((part) => part.id === id)) continue;
      section.dispose();
      this.sections.delete(id);
    }
    if (isNewView) {
      this.shownView = view;
      this.pendingScroll = this.app.here.scroll;
      this.view.setAttribute('aria-label', view ? viewTitle(view) : '');
      // The row that led here is gone; the keyboard carries on from the top of the new view.
      this.view.tabIndex = -1;
      if (hadFocus && document.hasFocus()) this.view.focus({ preventScroll: true });
    }
    for (const [index, part] of parts.entries()) {
      const section = this.sections.get(part.id) ?? new Section(this.app, part, () => this.afterFill());
      this.sections.set(part.id, section);
      if (this.view.children[index] !== section.element)
        this.view.insertBefore(section.element, this.view.children[index] ?? null);
      section.update(part, `${this.theme} ${clock.zone}`);
    }
  }

  private afterFill(): void {
    if (this.pendingScroll !== undefined && [...this.sections.values()].every((section) => !section.busy)) {
      if (this.pendingScroll > 0) this.main.scrollTop = this.pendingScroll;
      this.pendingScroll = undefined;
    }
    // One part may show what another has found, and the logs may have grown meanwhile.
    this.render();
  }

  private findSites(): void {
    const { app } = this;
    const { source } = app.filter;
    const of = JSON.stringify([app.state.target, source, app.sources.map(({ files }) => files)]);
    if (this.sites.of === of) return;
    this.sites = { of, names: [] };
    void app.call('values', { filter: { source, conditions: [] }, field: 'site', limit: 200 }).then(
      ({ rows }) => {
        if (this.sites.of !== of) return;
        this.sites.names = rows
          .flatMap((row) => row.value ?? [])
          .sort((a, b) => a.localeCompare(b, 'en', { numeric: true }));
        this.render();
      },
      () => undefined,
    );
  }
}
