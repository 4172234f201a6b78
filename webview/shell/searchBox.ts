import { unfinishedTerm } from '../../common/filterSyntax';
import type { App } from '../app';
import { h, refill } from '../dom';
import { icon } from '../widgets/icons';
import { type Completion, fieldCompletions, valueCompletions } from './completions';
import { parseSearch } from './typedTimes';

const HINT = 'Type a word to search all fields, or -word to exclude it. Operators: = != ~ !~ > >= < <=';
/** No row falls in this period, so a call with it only validates the conditions. */
const EMPTY_PERIOD = { from: '2000-01-01', to: '2000-01-01' };

/** Takes words and conditions, completes them, and on Enter adds them to the filter. */
export class SearchBox {
  private readonly input = h('input', {
    class: 'field',
    role: 'combobox',
    placeholder: 'Search, or status=5xx time_taken>1000 since=24h',
    spellcheck: 'false',
    autocomplete: 'off',
    'aria-label': 'Search and filter',
    'aria-autocomplete': 'list',
    'aria-controls': 'completions',
    'aria-expanded': 'false',
    oninput: () => void this.suggest(),
    onclick: () => void this.suggest(),
    onblur: () => this.close(),
    onkeydown: (event) => this.onKey(event),
  });
  private readonly list = h('div', { id: 'completions', role: 'listbox', 'aria-label': 'Completions', tabindex: -1 });
  private readonly complaint = h('p', { class: 'complaint', role: 'alert' });
  private readonly popup = h(
    'div',
    { class: 'completions', hidden: true, onmousedown: (event) => event.preventDefault() },
    this.list,
    this.complaint,
    h('p', { class: 'hint' }, HINT),
  );
  readonly element = h('div', { class: 'search', role: 'search' }, icon('scan'), this.input, this.popup);

  private offered: Completion[] = [];
  /** The highlighted completion. It is -1 if there is none, and Enter then applies the typed text. */
  private chosen = -1;
  private asking = new AbortController();

  constructor(private readonly app: App) {}

  focus(): void {
    this.input.focus();
  }

  private get beforeCaret(): string {
    return this.input.value.slice(0, this.input.selectionStart ?? undefined);
  }

  private async suggest(): Promise<void> {
    const { field, typed, start } = unfinishedTerm(this.beforeCaret);
    this.offer(field ? [] : fieldCompletions(this.app, typed));
    if (!field) return;
    const { signal } = this.asking;
    // An invalid field is reported on Enter, not while the user is still typing.
    const values = await valueCompletions(this.app, { field, typed, start }, signal).catch(() => []);
    if (!signal.aborted) this.offer(values);
  }

  private offer(completions: Completion[], complaint = ''): void {
    this.asking.abort();
    this.asking = new AbortController();
    this.offered = completions;
    this.complaint.textContent = complaint;
    this.popup.hidden = false;
    this.input.ariaExpanded = String(completions.length > 0);
    const option = (completion: Completion, at: number): HTMLElement =>
      h(
        'div',
        { id: `completion-${at}`, role: 'option', onclick: () => this.accept(completion, true) },
        h('span', {}, completion.label),
        h('span', { class: 'menu-note' }, completion.note),
      );
    refill(this.list, completions.map(option));
    this.choose(-1);
  }

  private close(): void {
    this.offer([]);
    this.popup.hidden = true;
  }

  private choose(chosen: number): void {
    this.chosen = chosen;
    [...this.list.children].forEach((option, at) => (option.ariaSelected = String(at === chosen)));
    this.input.setAttribute('aria-activedescendant', this.list.children[chosen]?.id ?? '');
    this.list.children[chosen]?.scrollIntoView({ block: 'nearest' });
  }

  /** With `isFinal`, a value is applied at once. */
  private accept({ text }: Completion, isFinal: boolean): void {
    const { field, start } = unfinishedTerm(this.beforeCaret);
    this.input.setRangeText(text, start, this.beforeCaret.length, 'end');
    void (field && isFinal ? this.apply() : this.suggest());
  }

  private async apply(): Promise<void> {
    const { app, input } = this;
    const text = input.value;
    this.close();
    if (text.trim() === '') return;
    try {
      const { conditions, toMove } = parseSearch(app, text);
      // Clear the box at once, so that the user can keep typing while the engine validates the conditions.
      input.value = '';
      await app.call('summary', { filter: { source: app.filter.source, conditions, ...EMPTY_PERIOD } });
      app.go(toMove());
    } catch (error) {
      if (input.value !== text) input.value = text + (input.value && ` ${input.value}`);
      this.offer([], (error as Error).message);
    }
  }

  private onKey(event: KeyboardEvent): void {
    const { key } = event;
    const { offered, chosen } = this;
    if (event.isComposing) return;
    if (key === 'Enter') void (chosen < 0 ? this.apply() : this.accept(offered[chosen], true));
    else if (key === 'Tab' && !event.shiftKey && offered.length > 0 && (chosen >= 0 || /\S$/.test(this.beforeCaret)))
      this.accept(offered[Math.max(0, chosen)], false);
    else if (key === 'ArrowDown' && this.popup.hidden) void this.suggest();
    else if (key === 'ArrowDown') this.choose(Math.min(offered.length - 1, chosen + 1));
    else if (key === 'ArrowUp') this.choose(Math.max(-1, chosen - 1));
    else if (key === 'Escape' && this.popup.hidden) this.input.value = '';
    else if (key === 'Escape') this.close();
    else return;
    event.preventDefault();
  }
}
