import type { SchemaRow } from '../../common/protocol/analysis';
import type { Cell, ReportArguments, ReportResult, RowOf } from '../../common/protocol/reports';
import { asNumber, asText, dig } from '../formats/telemetry/json';
import { wholeTable } from './context';
import { type TelemetryContext, asRecorded } from './record';

type Item = RowOf<'operation'>;
/** Reads the first of these fields that a record has. The names differ between kinds of export. */
type Read = (...names: string[]) => string | undefined;

/** The limit for each kind of item. A batch job can write far more traces than anyone reads on a timeline. */
const MAX_ITEMS = 500;
const TICKS_PER_MS = 10_000;
const OPERATION_COLUMNS = ['operation_id', 'context.operation.id', 'operationid'];

const words = (...parts: (string | undefined)[]): string => parts.filter(Boolean).join(' ');

interface Kind {
  table: string;
  /** The array that holds its item in a continuous export. */
  items?: string;
  describe(read: Read): Pick<Item, 'name' | 'detail' | 'failed'>;
}

const KINDS: Record<Item['kind'], Kind> = {
  request: {
    table: 'requests',
    describe: (read) => ({
      name: words(read('cs_method'), read('cs_uri_stem')),
      detail: words(read('sc_status')),
      failed: read('is_error') === 'true',
    }),
  },
  dependency: {
    table: 'dependencies',
    items: 'remoteDependency',
    describe: (read) => ({
      name: words(read('DependencyType', 'dependencyTypeName', 'type'), read('name', 'target')),
      detail: words(read('resultCode'), read('commandName', 'data')),
      failed: read('success')?.toLowerCase() === 'false',
    }),
  },
  exception: {
    table: 'exceptions',
    items: 'basicException',
    describe: (read) => ({
      name: words(read('exceptionType', 'outerExceptionType', 'OuterType')),
      detail: words(read('message', 'outerExceptionMessage', 'OuterMessage')),
      failed: true,
    }),
  },
  trace: {
    table: 'traces',
    items: 'message',
    describe: (read) => ({
      name: words(read('raw', 'message')),
      detail: words(read('loggerName')),
      failed: /^(3|4|error|critical)$/i.test(read('severityLevel') ?? ''),
    }),
  },
};

function toItem(kind: Item['kind'], row: Record<string, Cell>): Item {
  const byName = (fields: unknown): Map<string, unknown> =>
    new Map(Object.entries(fields ?? {}).map(([name, value]) => [name.toLowerCase(), value]));
  const recorded = byName(asRecorded(row));
  const items = recorded.get(KINDS[kind].items?.toLowerCase() ?? '');
  const fields = Array.isArray(items) ? byName(items[0]) : recorded;
  const read: Read = (...names) => {
    const value = names.map((name) => fields.get(name.toLowerCase())).find((one) => one !== undefined);
    return asText(value) ?? JSON.stringify(value);
  };
  const ticks = asNumber(dig(fields.get('durationmetric'), 'value'));
  const duration_ms = ticks === undefined ? (asNumber(read('time_taken', 'DurationMs')) ?? null) : ticks / TICKS_PER_MS;
  const { timestamp, file, line } = row as Pick<Item, 'timestamp' | 'file' | 'line'>;
  return { kind, timestamp, duration_ms, ...KINDS[kind].describe(read), file, line };
}

function itemsSql({ dialect }: TelemetryContext, schema: SchemaRow[], table: string, id: string): string | undefined {
  const present = OPERATION_COLUMNS.filter((name) =>
    schema.some((row) => row.table === table && row.column.toLowerCase() === name),
  );
  // In `requests`, the first column already holds the values of the others.
  const tests = (table === 'requests' ? present.slice(0, 1) : present).map(
    (column) => `CAST(${column} AS STRING) = ${dialect.text(id)}`,
  );
  if (tests.length === 0) return undefined;
  return `SELECT * FROM ${table} WHERE ${tests.join(' OR ')} ORDER BY timestamp NULLS LAST, file, line LIMIT ${MAX_ITEMS + 1}`;
}

export async function operation(
  context: TelemetryContext,
  { id }: ReportArguments<'operation'>,
): Promise<ReportResult<'operation'>> {
  const schema = await context.schema();
  const items: Item[] = [];
  const notices: string[] = [];
  for (const [kind, { table }] of Object.entries(KINDS) as [Item['kind'], Kind][]) {
    const sql = itemsSql(context, schema, table, id);
    const rows = sql ? await context.rows<Record<string, Cell>>(sql) : [];
    if (rows.length > MAX_ITEMS) notices.push(`These are the first ${MAX_ITEMS} of the operation's ${table}.`);
    items.push(...rows.slice(0, MAX_ITEMS).map((row) => toItem(kind, row)));
  }
  const timeOf = ({ timestamp }: Item): number => (timestamp === null ? Number.MAX_VALUE : Date.parse(timestamp));
  return wholeTable(
    items.sort((a, b) => timeOf(a) - timeOf(b)),
    '',
    notices,
  );
}
