import { choicesFor, chooseDrawing } from '../../common/notebook/drawing';
import { describeExtent } from '../../common/notebook/results';
import { printable } from '../../common/plainText';
import type { CellResult, ChartChoice, OutputAction } from '../../common/protocol/notebook';
import type { Page } from '../../common/protocol/reports';
import { counted } from '../../common/units';
import { destroyCharts, mountCharts } from '../charts/chart';
import { type Child, h, refill } from '../dom';
import { notice } from '../widgets/messages';
import { link } from '../widgets/toolkit';
import { type OutputHost, drawResult, isCounted } from './content';

const VISIBLE_NOTES = 2;

const describeLogs = ({ logs }: CellResult): string =>
  `read from ${logs.length > 0 ? printable(logs.join(', ')) : 'the workspace'}`;

/** One result on the page. Its sort and page last until the notebook is closed. */
export class Output implements OutputHost {
  readonly pages: Record<string, Page> = {};
  readonly element = h('div', { class: 'iislog' });

  constructor(
    private result: CellResult,
    readonly act: (action: OutputAction) => void,
  ) {}

  turnPage(table: string, page: Page): void {
    this.pages[table] = page;
    this.draw();
  }

  draw(): void {
    const { result, element } = this;
    const hasTimes = result.columns.some(({ kind }) => kind === 'time');
    destroyCharts(element);
    refill(
      element,
      isCounted(result) &&
        h(
          'header',
          {},
          h(
            'span',
            { class: 'muted' },
            describeExtent(result),
            ` · ${describeLogs(result)}`,
            hasTimes && ' · times in UTC',
          ),
          this.chartSwitch(),
        ),
      result.notices.map((text) => notice(printable(text))),
      drawResult(this, result),
      this.notes(),
    );
    mountCharts(element);
  }

  dispose(): void {
    destroyCharts(this.element);
    this.element.remove();
  }

  private chartSwitch(): Child {
    const choices = choicesFor(this.result);
    const { chart } = this.result;
    const isChosen = (choice: ChartChoice, index: number): boolean =>
      chooseDrawing(this.result) ? choice === chart : index === 0;
    const choose = (choice: ChartChoice): void => {
      this.result = { ...this.result, chart: choice };
      this.draw();
      this.act({ type: 'chart', chart: choice });
    };
    const segments = choices.map(([choice, label], index) =>
      link(label, () => choose(choice), { class: 'segment', 'aria-pressed': String(isChosen(choice, index)) }),
    );
    return choices.length > 0 && h('span', { class: 'segments', role: 'group', 'aria-label': 'Show as' }, segments);
  }

  private notes(): Child {
    const notes = this.result.notes.map((note) => h('p', { class: 'hint' }, printable(note)));
    const folded = notes.splice(VISIBLE_NOTES);
    const more = h('summary', { class: 'hint' }, counted(folded.length, 'more note'));
    return notes.length > 0 && h('div', { class: 'notes' }, notes, folded.length > 0 && h('details', {}, more, folded));
  }
}
