import { type LayoutItem, type Plugin, layouts } from 'chart.js';
import { printable, truncate } from '../../common/plainText';
import type { Period, RecordKey } from '../../common/protocol/reports';
import type { Hue } from '../../common/series';
import { formatCount } from '../../common/units';
import { type Child, h, moveFocus, refill } from '../dom';
import type { Clock } from '../../common/clock';
import { EVENT_SYMBOLS, type KindSymbol, symbol } from '../widgets/eventKinds';
import { iconPath } from '../widgets/icons';
import { type MarkGroup, type Moment, SYMBOL_PX, groupMoments } from './markGroups';
import { faded, hue, themeColour } from './theme';

export type { Moment };

export interface Band extends Period {
  hue: Hue;
}

/** Marks on a time chart. Periods are drawn as bands behind it, and moments as symbols in a lane above it. */
export interface Marks {
  bands?: Band[];
  moments?: Moment[];
  /** Receives the most harmful event of the mark that was clicked, and all its events in time order. */
  onOpen?(event: RecordKey, moments: Moment[]): void;
}

const LANE_PX = 18;
const MAX_DESCRIBED = 4;
const MAX_SUMMARY_LENGTH = 160;

const SYMBOLS: Record<Moment['kind'], KindSymbol> = { ...EVENT_SYMBOLS, restart: { icon: 'restart', hue: 'grey' } };
const KINDS = Object.keys(SYMBOLS) as Moment['kind'][];

const byHarm = (moments: Moment[]): Moment[] =>
  moments.toSorted((a, b) => KINDS.indexOf(a.kind) - KINDS.indexOf(b.kind));

/** Says what each symbol on a chart stands for. */
export function marksLegend({ moments = [] }: Marks): Child {
  const labels = new Map(byHarm(moments).map(({ kind, label }) => [kind, label]));
  const entries = [...labels].map(([kind, label]) => h('span', {}, symbol(SYMBOLS[kind]), label));
  return entries.length > 0 && h('p', { class: 'marks-legend' }, entries);
}

function describeMark(clock: Clock, { moments }: MarkGroup): HTMLElement[] {
  // One moment of each kind comes first, so that a deployment is not lost among the failures that follow it.
  const ranked = byHarm(moments);
  const firsts = ranked.filter(({ kind }, index) => kind !== ranked[index - 1]?.kind);
  const chosen = new Set([...new Set([...firsts, ...ranked])].slice(0, MAX_DESCRIBED));
  const lines = moments
    .filter((moment) => chosen.has(moment))
    .map(({ kind, label, timestamp, summary }) =>
      h(
        'div',
        { class: 'event-cell' },
        symbol(SYMBOLS[kind]),
        h('div', {}, h('strong', {}, label), ' ', h('span', { class: 'muted' }, clock.full(timestamp)), ' '),
        summary && h('div', {}, printable(truncate(summary, MAX_SUMMARY_LENGTH))),
      ),
    );
  const more = moments.length - chosen.size;
  const last = clock.full(moments[moments.length - 1].timestamp);
  return more > 0 ? [...lines, h('div', { class: 'muted' }, `${formatCount(more)} more, up to ${last}`)] : lines;
}

/** The symbols are painted, so that a saved picture has them. These buttons lie over them, for the pointer and keyboard. */
function markButtons(clock: Clock, groups: MarkGroup[], { onOpen }: Marks): Child {
  const tip = h('div', { class: 'mark-tip', hidden: true });
  const buttons = groups.map((group, index) => {
    const events = group.moments.filter(({ event }) => event);
    const event = byHarm(events).at(0)?.event;
    const lines = describeMark(clock, group);
    const show = (): void => {
      refill(tip, lines);
      tip.hidden = false;
      tip.style.left = `${Math.max(0, Math.min(group.left, (tip.parentElement?.clientWidth ?? 0) - tip.offsetWidth))}px`;
    };
    const hide = (): void => void (tip.hidden = true);
    const button = h('button', {
      type: 'button',
      class: 'mark',
      tabindex: index === 0 ? 0 : -1,
      'data-focus': `mark ${group.moments[0].timestamp}`,
      'aria-label': lines.map((line) => line.textContent).join('; '),
      'aria-disabled': !event && 'true',
      ...{ onpointerenter: show, onfocus: show, onpointerleave: hide, onblur: hide },
      onclick: () => event && onOpen?.(event, events),
      onkeydown: (key): void => void moveFocus(key, buttons, 'ArrowLeft', 'ArrowRight'),
    });
    Object.assign(button.style, { left: `${group.left - 2}px`, width: `${group.width + 4}px` });
    return button;
  });
  return [buttons, tip];
}

function paintMark(ctx: CanvasRenderingContext2D, group: MarkGroup, top: number, bottom: number): void {
  const symbols = KINDS.filter((kind) => group.kinds.has(kind)).map((kind) => SYMBOLS[kind]);
  const text = faded(themeColour('foreground'), 0.75);
  const y = top - LANE_PX / 2;
  symbols.forEach(({ icon, hue: name }, index) => {
    ctx.save();
    ctx.translate(group.left + index * SYMBOL_PX, y - SYMBOL_PX / 2);
    ctx.scale(SYMBOL_PX / 16, SYMBOL_PX / 16);
    Object.assign(ctx, {
      strokeStyle: name === 'grey' ? text : hue(name),
      lineWidth: 1.7,
      lineCap: 'round',
      lineJoin: 'round',
    });
    ctx.stroke(new Path2D(iconPath(icon)));
    ctx.restore();
  });
  ctx.save();
  Object.assign(ctx, {
    fillStyle: text,
    font: `10px ${themeColour('font-family')}`,
    textBaseline: 'middle',
    textAlign: 'left',
  });
  if (group.moments.length > 1)
    ctx.fillText(String(group.moments.length), group.left + symbols.length * SYMBOL_PX, y + 1);
  if (group.moments.some(({ event }) => event)) {
    ctx.fillStyle = faded(themeColour('foreground'), 0.3);
    for (let dash = top; dash < bottom - 2; dash += 6) ctx.fillRect(Math.round(group.x), dash, 1, 3);
  }
  ctx.restore();
}

/** An empty box in the chart's layout, which keeps room between the legend and the plot. */
function createLane(): LayoutItem {
  const lane = {
    ...{ position: 'top', weight: 0, fullSize: false, options: {}, height: LANE_PX },
    isHorizontal: () => true,
    update: () => undefined,
    draw: () => undefined,
  };
  return lane as unknown as LayoutItem;
}

export function marksPlugin(marks: Marks & { clock: Clock }): Plugin<'bar' | 'line'> {
  const { bands = [], moments = [], clock } = marks;
  const lane = h('div', { class: 'mark-lane', role: 'group', 'aria-label': 'Marks' });
  let groups: MarkGroup[] = [];
  return {
    id: 'marks',
    beforeInit(chart) {
      if (moments.length === 0) return;
      layouts.addBox(chart, createLane());
      chart.canvas.after(lane);
    },
    afterLayout({ chartArea: { left, right, top }, scales }) {
      groups = groupMoments(moments, (time) => scales.x.getPixelForValue(Date.parse(time)), left, right);
      Object.assign(lane.style, { top: `${top - LANE_PX}px`, height: `${LANE_PX}px` });
      refill(lane, markButtons(clock, groups, marks));
    },
    beforeDatasetsDraw({ ctx, chartArea: { left, right, top, bottom, height }, scales }) {
      const toPixel = (time: string): number => scales.x.getPixelForValue(Date.parse(time));
      for (const band of bands) {
        const [from, to] = [band.from, band.to].map((time) => Math.max(left, Math.min(right, toPixel(time))));
        ctx.fillStyle = faded(hue(band.hue), 0.16);
        ctx.fillRect(from - 1, top, to - from + 2, height);
        // A band of a few minutes in a chart of months would be too faint to see.
        ctx.fillStyle = hue(band.hue);
        ctx.fillRect(from - 1, top, Math.max(4, to - from + 2), 3);
      }
      for (const group of groups) paintMark(ctx, group, top, bottom);
    },
  };
}
