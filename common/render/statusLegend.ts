import type { RowOf } from '../protocol/reports';
import { groupBy } from '../statistics';
import { formatStatus } from '../units';

type Row = RowOf<'errors'>;

export interface StatusLegend {
  /** A row's status. If that has several meanings in the table, they are numbered, as in `500.19 (2)`. */
  label: (row: Row) => string;
  entries: [label: string, meaning: string][];
}

const nameStatus = ({ status, substatus }: Row): string => (status === null ? '-' : formatStatus(status, substatus));

/** A meaning is long and shared by many rows, so a narrow table of errors gives each once, below its rows. */
export function buildStatusLegend(rows: Row[]): StatusLegend {
  const distinct = [...groupBy(rows, (row) => `${nameStatus(row)} ${row.meaning}`).values()]
    .map(([row]) => row)
    .sort((a, b) => nameStatus(a).localeCompare(nameStatus(b)) || a.meaning.length - b.meaning.length);
  const label = (row: Row): string => {
    const alike = distinct.filter((other) => nameStatus(other) === nameStatus(row));
    const index = alike.findIndex(({ meaning }) => meaning === row.meaning);
    return nameStatus(row) + (alike.length > 1 ? ` (${index + 1})` : '');
  };
  const entries = distinct.map((row): [string, string] => {
    const general = distinct.find(({ meaning }) => row.meaning.startsWith(`${meaning}.`));
    return [label(row), general ? `As ${label(general)}${row.meaning.slice(general.meaning.length)}` : row.meaning];
  });
  return { label, entries };
}
