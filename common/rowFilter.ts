import { type Condition, type Filter, type SessionKey, equals, narrowed, sessionFilter } from './protocol/filter';
import { type Answer, type Asked, findReport } from './protocol/questions';
import type { Cell, Period, ReportName, RowOf } from './protocol/reports';
import { isoTime } from './time';

type Picker<Row> = (row: Row, asked: Asked, about: Answer['about']) => Filter;

const resourceIs = ({ values }: Asked, resource: string | null): Condition =>
  equals(values.by === 'route' ? 'route' : 'resource', resource);

const ofError: Picker<RowOf<'newErrors'>> = ({ status, substatus, resource }, asked) =>
  narrowed(
    asked.filter,
    [equals('error', true), equals('status', status), equals('substatus', substatus), resourceIs(asked, resource)],
    sinceChange(asked),
  );

const sinceChange = ({ values }: Asked): Partial<Period> => ({ from: values.at as string | undefined });

const bucketPeriod = (start: string, { bucketMs }: Answer['about']): Period => ({
  from: start,
  to: isoTime(Date.parse(start) + Number(bucketMs)),
});

export const tookBetween = (fromMs: number, toMs: number): Condition[] => [
  { field: 'time_taken', operator: '>=', value: String(fromMs) },
  { field: 'time_taken', operator: '<', value: String(toMs) },
];

const PICKERS: { [Name in ReportName]?: Picker<RowOf<Name>> } = {
  findings: ({ conditions, period }, { filter }) => narrowed(filter, conditions, period),
  errors: ofError,
  newErrors: ofError,
  slowest: ({ resource }, asked) => narrowed(asked.filter, [resourceIs(asked, resource)]),
  slower: ({ resource }, asked) => narrowed(asked.filter, [resourceIs(asked, resource)], sinceChange(asked)),
  latency: ({ bucket }, { filter }, about) =>
    typeof bucket === 'number'
      ? narrowed(filter, [equals('minute', bucket)])
      : narrowed(filter, [], bucketPeriod(bucket, about)),
  sessions: (session, { filter }, { key }) => sessionFilter(filter, key as SessionKey, session),
  top: ({ value }, { filter, values }) => narrowed(filter, [equals(String(values.field), value)]),
  locations: ({ country, city }, { filter, values }) =>
    narrowed(filter, [equals('country', country), ...(values.by === 'city' ? [equals('city', city ?? null)] : [])]),
  histogram: ({ from_ms, to_ms }, { filter }) => narrowed(filter, tookBetween(from_ms, to_ms)),
};

/** Returns a function from a result's row to the filter for its requests, or undefined if the rows do not aggregate requests. */
export function createRowFilter(
  asked: Asked,
  about: Answer['about'],
): ((row: Record<string, Cell>) => Filter) | undefined {
  const report = findReport(asked);
  const pick = report && (PICKERS[report] as Picker<Record<string, Cell>> | undefined);
  return pick && ((row) => pick(row, asked, about));
}
