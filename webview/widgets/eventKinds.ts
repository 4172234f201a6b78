import type { EventKind } from '../../common/protocol/tables';
import type { Hue } from '../../common/series';
import { type Child, h } from '../dom';
import { type IconName, icon } from './icons';

export interface KindSymbol {
  icon: IconName;
  hue: Hue;
}

/** Each kind has its own shape, which is the same in lists and on charts. The most harmful come first. */
export const EVENT_SYMBOLS: Record<EventKind, KindSymbol> = {
  'pool-disabled': { icon: 'disabled', hue: 'red' },
  'failed-start': { icon: 'outage', hue: 'red' },
  crash: { icon: 'crash', hue: 'red' },
  hang: { icon: 'clock', hue: 'red' },
  exception: { icon: 'warning', hue: 'yellow' },
  deployment: { icon: 'deployment', hue: 'green' },
  recycle: { icon: 'refresh', hue: 'blue' },
  'idle-stop': { icon: 'pause', hue: 'grey' },
  stopped: { icon: 'stop', hue: 'grey' },
  started: { icon: 'start', hue: 'grey' },
  other: { icon: 'info', hue: 'grey' },
};

export const symbol = ({ icon: name, hue }: KindSymbol): HTMLElement =>
  h('span', { class: `symbol ${hue}` }, icon(name));

/** A notebook can store any text as a kind. */
export const eventSymbol = (kind: EventKind): Child =>
  symbol(Object.hasOwn(EVENT_SYMBOLS, kind) ? EVENT_SYMBOLS[kind] : EVENT_SYMBOLS.other);
