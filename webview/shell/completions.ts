import { type Unfinished, typedValue } from '../../common/filterSyntax';
import { printable } from '../../common/plainText';
import { FILTER_FIELDS, fieldOfColumn } from '../../common/protocol/filter';
import { formatCount } from '../../common/units';
import type { App } from '../app';
import { fieldDisplay } from '../requests/fieldDisplays';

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
  const part = typed.toLowerCase().replaceAll('-', '_');
  return [...notes]
    .filter(([field]) => field.includes(part))
    .sort(([a], [b]) => Number(b.startsWith(part)) - Number(a.startsWith(part)))
    .map(([field, note]) => ({ label: field, note, text: field + (field === 'text' ? '~' : '=') }));
}

/** Offers the most common values that contain the typed text, given the conditions on the other fields. */
export async function valueCompletions(
  app: App,
  { field, typed }: Required<Unfinished>,
  signal: AbortSignal,
): Promise<Completion[]> {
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
