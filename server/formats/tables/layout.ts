import type { Field } from '../fields';
import { type ReadOptions, unitNotice, zoneNotice } from '../options';
import type { Layout } from '../text/layout';
import { splitHeading } from './delimited';
import { KINDS } from './names';
import type { RowKind } from './producer';

/** Builds the layout that the editor needs for the rows under a recognised heading. */
export function tableLayout(text: string, options: ReadOptions): Layout {
  const table = splitHeading(text);
  const { names, roles, places, units, ownColumns, zone } = table.heading;
  const { producer, table: destination } = table.heading.kind as RowKind;
  const fields = names.map((name, at): Field => {
    const column = roles[at] === 'cs_uri' ? 'cs_uri_stem' : (roles[at] ?? '');
    const kind = KINDS[column];
    return kind ? { name, column, kind } : { name, column: ownColumns[at], kind: 'text' };
  });
  const at = (role: string): number => places[role]?.[0] ?? -1;
  const duration = at('time_taken');
  const unit = options.timeTakenUnit ?? units[duration] ?? producer.unit ?? 'ms';
  const local = zone === 'local';
  return {
    syntax: 'table',
    table,
    fields,
    producer,
    unit,
    local,
    isRequestLog: destination === 'requests',
    date: at('date'),
    time: at('time'),
    datetime: at('date_time'),
    method: at('cs_method'),
    client: -1,
    duration,
    integers: [],
    notices: [...(duration >= 0 && unit !== 'ms' ? [unitNotice(unit)] : []), ...(local ? [zoneNotice(options)] : [])],
  };
}
