import { PAIR_COLUMNS, fieldOfColumn, parsePairField } from '../../common/protocol/filter';
import type { App } from '../app';
import type { MenuItem } from '../widgets/menu';
import { NARROW_WIDTHS, sortFields, fieldDisplay } from './fieldDisplays';

/** The user's choice of columns. It is kept in local storage, as VS Code drops a closed panel's state. */
interface Layout {
  fields: string[];
  widths: [field: string, width: number][];
}

const STORAGE_KEY = 'requests.columns';
const DEFAULT_LAYOUT: Layout = {
  fields: ['timestamp', 'status', 'time_taken', 'method', 'resource', 'cs_uri_query', 'client', 'agent'],
  widths: [],
};

function stored(): Layout {
  try {
    return { ...DEFAULT_LAYOUT, ...(JSON.parse(localStorage.getItem(STORAGE_KEY) ?? '{}') as Layout) };
  } catch {
    return DEFAULT_LAYOUT;
  }
}

let layout = stored();

function change(app: App, changes: Partial<Layout>): void {
  layout = { ...layout, ...changes };
  app.onChange();
  localStorage.setItem(STORAGE_KEY, JSON.stringify(layout));
}

/** Whether a field is a query parameter or a cookie, and the logs have the column that holds it. */
function isLoggedPair(app: App, field: string): boolean {
  const pair = parsePairField(field);
  return pair !== undefined && app.isLogged(PAIR_COLUMNS[pair.kind]);
}

export function addColumn(app: App, field: string): void {
  change(app, { fields: [...new Set([...layout.fields, field])] });
}

function offeredFields(app: App): string[] {
  const logged = app.sources.flatMap((source) => source.logged.map(fieldOfColumn));
  const derived = [
    ...(app.isLogged('cs_user_agent') ? ['browser', 'os'] : []),
    ...(app.isLogged('c_ip') ? ['country'] : []),
  ];
  const named = [...layout.fields, ...app.filter.conditions.map(({ field }) => field), app.options.pairField ?? ''];
  const pairs = named.filter((field) => isLoggedPair(app, field));
  const fields = sortFields([...new Set([...logged, ...derived, 'site', 'file'])], (field) => field);
  // At the end of the table, a column that was just added would be out of sight.
  return fields.toSpliced(Math.max(0, fields.indexOf('resource')), 0, ...new Set(pairs));
}

/** A chosen column that these logs lack is hidden, but stays chosen for other logs. */
export function shownFields(app: App): string[] {
  const fields = offeredFields(app).filter((field) => layout.fields.includes(field));
  return fields.length > 0 ? fields : ['file'];
}

export function orderForNarrow(fields: string[]): string[] {
  return [...new Set([...[...NARROW_WIDTHS.keys()].filter((field) => fields.includes(field)), ...fields])];
}

export const chosenWidth = (field: string): number | undefined => new Map(layout.widths).get(field);

export function setWidth(app: App, field: string, width?: number): void {
  const others = layout.widths.filter(([other]) => other !== field);
  change(app, { widths: width ? [...others, [field, width]] : others });
}

export function columnItems(app: App): MenuItem[] {
  const toggle = (field: string): void => {
    const { fields } = layout;
    change(app, { fields: fields.includes(field) ? fields.filter((other) => other !== field) : [...fields, field] });
  };
  return [
    ...offeredFields(app).map((field) => {
      const { label } = fieldDisplay(field);
      return {
        label,
        note: label === field ? undefined : field,
        checked: layout.fields.includes(field),
        run: () => toggle(field),
      };
    }),
    { label: 'Reset columns', run: () => change(app, DEFAULT_LAYOUT) },
  ];
}
