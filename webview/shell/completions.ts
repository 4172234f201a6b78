import { type Unfinished, typedValue } from '../../common/filterSyntax';
import { printable } from '../../common/plainText';
import { FILTER_FIELDS, PAIR_COLUMNS, fieldOfColumn } from '../../common/protocol/filter';
import { DAY_MS } from '../../common/time';
import { typedLength } from '../../common/typedValues';
import { capitalise, formatCount } from '../../common/units';
import type { App } from '../app';
import { OFFERED_LENGTHS, describeLength } from '../relativePeriod';
import { fieldDisplay } from '../requests/fieldDisplays';
import { SINCE } from './typedTimes';

export interface Completion {
  label: string;
  note: string;
  /** Takes the place of what was being typed. */
  text: string;
}

const VALUES_OFFERED = 12;

export function fieldCompletions(app: App, typed: string): Completion[] {
  const logged = [...app.sources.flatMap((source) => source.logged.map(fieldOfColumn)), 'file'];
  const notes = new Map<string, string>(Object.entries(FILTER_FIELDS));
  for (const field of logged) if (!notes.has(field)) notes.set(field, fieldDisplay(field).label);
  if (!notes.has(SINCE)) notes.set(SINCE, 'Start of the period, such as 30m, 24h or 7d ago');
  if (app.isLogged(PAIR_COLUMNS.query)) notes.set('query.', 'A query parameter, such as query.DeviceId');
  if (app.isLogged(PAIR_COLUMNS.cookie)) notes.set('cookie.', 'A cookie, such as cookie.theme');
  const part = typed.toLowerCase().replaceAll('-', '_');
  return [...notes]
    .filter(([field]) => field.includes(part))
    .sort(([a], [b]) => Number(b.startsWith(part)) - Number(a.startsWith(part)))
    .map(([field, note]) => ({
      label: field,
      note,
      text: field + (field.endsWith('.') ? '' : field === 'text' ? '~' : '='),
    }));
}

/** Offers the most common values that contain the typed text, given the conditions on the other fields. */
export async function valueCompletions(
  app: App,
  { field, typed }: Required<Unfinished>,
  signal: AbortSignal,
): Promise<Completion[]> {
  if (field === SINCE && !app.isLogged(SINCE))
    return OFFERED_LENGTHS.map((lengthMs) => {
      const label = lengthMs === DAY_MS ? '24h' : typedLength(lengthMs);
      return { label, note: capitalise(describeLength(lengthMs)), text: `${label} ` };
    }).filter(({ label }) => label.startsWith(typed));
  const conditions = app.filter.conditions.filter((condition) => condition.field !== field);
  if (typed) conditions.push({ field, operator: '~', value: typed });
  const { rows } = await app.call(
    'values',
    { filter: { ...app.filter, conditions }, field, limit: VALUES_OFFERED },
    signal,
  );
  const classes = field === 'status' ? ['4xx', '5xx'].filter((name) => name.startsWith(typed)) : [];
  return [
    ...classes.map((label) => ({ label, note: `Any status from ${label[0]}00 to ${label[0]}99`, text: `${label} ` })),
    ...rows.map(({ value, count }) => ({
      label: value === null ? '- (absent)' : printable(app.nameValue(field, value)),
      note: formatCount(count),
      text: `${typedValue(value && app.nameValue(field, value))} `,
    })),
  ];
}
