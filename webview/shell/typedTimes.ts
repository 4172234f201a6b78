import { isRelativeTime } from '../../common/clock';
import { parseFilter } from '../../common/filterSyntax';
import { type Condition, type Filter, extended } from '../../common/protocol/filter';
import type { App } from '../app';
import type { Move } from '../moves';

/** Reads the times that are typed into the search box and the period dialog. */

/** In the search box, this sets the start of the period. It gives way to a logged field of the same name. */
export const SINCE = 'since';

const LAST = /^\s*last\s+(\d+)\s*(m|h|d)(?:in|inutes?|ours?|ays?)?\s*$/i;

/** Sets the period of a filter. One that starts some time ago and has no end moves along with the clock. */
export function choosePeriod(app: App, filter: Filter, fromText: string, toText = ''): Move {
  const now = Date.now();
  const [from, to] = [fromText, toText].map((text) => (text.trim() ? app.clock.parse(text, now) : undefined));
  if (from && to && from >= to) throw new Error('The period must end after it starts.');
  const lengthMs = from && isRelativeTime(fromText) ? now - Date.parse(from) : 0;
  const endsNow = !to || Date.parse(to) === now;
  return lengthMs > 0 && endsNow ? app.moveToLast(filter, lengthMs) : { filter: { ...filter, from, to } };
}

/** Returns the conditions of a search, with their times in UTC, and the move that applies the whole search. */
export function parseSearch(app: App, text: string): { conditions: Condition[]; toMove(): Move } {
  const typed = parseFilter(text.replace(LAST, `${SINCE}=$1$2`), true);
  const startsPeriod = ({ field, operator, value }: Condition): boolean =>
    field.toLowerCase() === SINCE
      ? operator === '=' && !app.isLogged(SINCE)
      : isOnTimestamp(field) && operator.startsWith('>') && isRelativeTime(value ?? '');
  const since = typed.findLast(startsPeriod)?.value;
  // A mistake in the time is reported before the box is cleared.
  if (since) app.clock.parse(since);
  const conditions = typed
    .filter((condition) => !startsPeriod(condition))
    .map((condition) => {
      const { field, operator, value } = condition;
      const isTime = isOnTimestamp(field) && value !== null && !operator.includes('~');
      return isTime ? { ...condition, value: app.clock.parse(value) } : condition;
    });
  return {
    conditions,
    toMove() {
      const filter = conditions.reduce(extended, app.filter);
      return since ? choosePeriod(app, filter, since) : { filter };
    },
  };
}

export const isOnTimestamp = (field: string): boolean => /^(timestamp|date[-_]time)$/i.test(field);
